//go:build linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"mixsim/internal/run/slurm"
)

// onOwnCluster runs the test again within a new cluster, and reports whether
// this is that second run.
func onOwnCluster(t *testing.T) bool {
	if os.Getenv("MIXSIM_TEST_CLUSTER") != "" {
		return true
	}
	for _, program := range []string{"slurmctld", "slurmd", "munged", "ip"} {
		_, err := exec.LookPath(program)
		need(t, "Slurm", err)
	}
	need(t, "the right to make a network namespace", exec.Command("unshare", "-n", "true").Run())
	dir, err := os.MkdirTemp("", "cluster") // munge wants a short path that all can enter
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	self, _ := os.Executable()
	c := exec.Command("unshare", "-n", "bash", "testdata/cluster.sh", dir, self, "-test.v", "-test.timeout=5m", "-test.run=^"+t.Name()+"$")
	c.Env = append(os.Environ(), "MIXSIM_TEST_CLUSTER=1")
	if out, err := c.CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()) {
		t.Fatalf("%v\n%s", err, out)
	}
	return false
}

func TestSlurmGivesTheLocalTable(t *testing.T) {
	if !onOwnCluster(t) {
		return
	}
	// Six points share the four tasks that this cluster allows an array.
	dir, line := t.TempDir(), "sweep example:single --vary objective.mean=1,2,3 --vary traffic.rate=100,110 --set rounds=200000 --set name=$(touch${IFS}x)"+few
	local, waited, cancelled := filepath.Join(dir, "local"), filepath.Join(dir, "it's $(touch x)"), filepath.Join(dir, "cancelled")
	mixsim(t, dir, argv(line+"--out", local)...)
	mixsim(t, dir, argv(line+"--slurm --sbatch --time=10 --out", waited)...)
	sameFiles(t, local, waited, "sweep.csv")
	for _, folder := range []string{dir, filepath.Join(waited, "slurm")} {
		if _, err := os.Stat(filepath.Join(folder, "x")); err == nil {
			t.Error("the job script ran a name")
		}
	}

	onSlurm := argv(line+"--slurm --checkpoint-every 20ms --out", cancelled)
	job := decode[slurm.Job](t, mixsim(t, dir, append(onSlurm, "--detach", "--json")...))
	first := decode[struct{ Points []string }](t, read(t, cancelled, "sweep.json")).Points[0]
	await(t, filepath.Join(cancelled, "points", first+".work", "checkpoint.bin"))
	if out, err := exec.Command("scancel", job.ID+"_0").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	mixsim(t, dir, onSlurm...)
	sameFiles(t, local, cancelled, "sweep.csv")
	paths, _ := filepath.Glob(filepath.Join(cancelled, "slurm/*.log"))
	logs := ""
	for _, path := range paths {
		logs += read(t, path)
	}
	if len(paths) <= 4 || !regexp.MustCompile(`"rounds_done": [1-9]`).MatchString(logs) {
		t.Errorf("no second job resumed from a checkpoint:\n%s", logs)
	}
}
