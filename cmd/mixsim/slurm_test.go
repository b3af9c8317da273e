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
	"mixsim/internal/stattest"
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
	out, err := c.CombinedOutput()
	if err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()) {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Logf("%s", out)
	return false
}

func TestSlurm(t *testing.T) {
	stattest.Slow(t)
	if !onOwnCluster(t) {
		return
	}
	t.Run("a queued job", aQueuedJobIsLeftAlone)
	t.Run("memory", aTaskHeedsItsAllocation)
	t.Run("table", slurmGivesTheLocalTable)
}

// The points need over 45 GB each, so the job is held and never runs.
func aQueuedJobIsLeftAlone(t *testing.T) {
	t.Setenv("SBATCH_WAIT", "1")
	dir := t.TempDir()
	line := argv("sweep example:single --vary seed=1,2 --set traffic.senders=30000 --set adversary.estimators=lsda --out . --slurm --detach --json --sbatch", "--mem=64G --hold")
	job := decode[slurm.Job](t, mixsim(t, dir, line...))
	defer exec.Command("scancel", job.ID).Run()
	for _, variable := range []string{"SQUEUE_PARTITION=other", "SQUEUE_STATES=R", "SQUEUE_NAMES=other", "SQUEUE_USERS=nobody", "SLURM_CLUSTERS=other"} {
		c := command(dir, line...)
		c.Env = append(os.Environ(), variable)
		if out, err := c.Output(); err != nil || decode[slurm.Job](t, string(out)) != job {
			t.Errorf("with %s, job %s became %s: %v", variable, job, out, err)
		}
		c = command(dir, "report", ".")
		c.Env = append(os.Environ(), variable)
		if out, err := c.CombinedOutput(); err != nil || !strings.Contains(string(out), "job "+job.ID+" is still at work, with 2 of 2 points") {
			t.Errorf("with %s, report gave %v:\n%s", variable, err, out)
		}
	}
	if out, err := exec.Command("scancel", job.ID).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if out, err := command(dir, "report", ".").CombinedOutput(); err == nil || !strings.Contains(string(out), "no result for 2 of 2 points") {
		t.Errorf("without the job, report gave %v:\n%s", err, out)
	}
}

// The submitting host has too little for either point, and a task enough for one.
func aTaskHeedsItsAllocation(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "25")
	dir := t.TempDir()
	c := command(dir, argv("sweep example:single --vary traffic.senders=8,3000 --set adversary.estimators=lsda --out . --slurm --sbatch", "--mem-per-cpu=50M --cpus-per-task=2")...)
	out, _ := c.CombinedOutput()
	if c.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "no result for 1 of 2 points") || !strings.Contains(read(t, dir, "sweep.csv"), "105 MB is available") {
		t.Errorf("%v:\n%s", c.ProcessState, out)
	}
}

func slurmGivesTheLocalTable(t *testing.T) {
	// Six points share the four tasks that this cluster allows an array. The first
	// is long enough to be cancelled midway.
	dir, line := t.TempDir(), "sweep example:single --vary rounds=200000,100,200,300,400,500 --set traffic.rate=100 --set adversary.estimators=lsda --set name=$(touch${IFS}x)"+few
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
