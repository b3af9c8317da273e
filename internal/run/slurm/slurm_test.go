//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/fault"
)

// fake leaves only the given shell scripts on the PATH, so that no real Slurm
// is reached. It returns a function that gives the latest call's arguments.
func fake(t *testing.T, scripts map[string]string) (arguments func() []string) {
	t.Helper()
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	for name, body := range scripts {
		script := "#!/bin/sh\nprintf '%s\\n' \"$@\" >\"$PATH/arguments\"\n" + body + "\n"
		if err := os.WriteFile(filepath.Join(dir, name), []byte(script), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	return func() []string {
		data, _ := os.ReadFile(filepath.Join(dir, "arguments"))
		return strings.Split(strings.TrimSuffix(string(data), "\n"), "\n")
	}
}

func TestOptionsSplitWithoutExpanding(t *testing.T) {
	fake(t, map[string]string{"sbatch": "", "squeue": ""})
	got, err := Options([]string{`-A lab --comment="a $b"`, "--wait-all-nodes=1"})
	if err != nil || !slices.Equal(got, []string{"-A", "lab", "--comment=a $b", "--wait-all-nodes=1"}) {
		t.Errorf("got %q, %v", got, err)
	}
	for _, written := range []string{"-a0-3", "--array 1", "--array=1", "-W", "--wait", "--wrap=x", "-p x --test-only", "--arr=1", "--test", "-Q", "--quiet", `--comment="open`} {
		if _, err := Options([]string{written}); !fault.Is(err) || !strings.HasPrefix(err.Error(), "--sbatch: ") {
			t.Errorf("%s gave %v", written, err)
		}
	}
}

func TestOptionsNameAMissingCommand(t *testing.T) {
	for present, missing := range map[string]string{"sbatch": "squeue", "squeue": "sbatch"} {
		fake(t, map[string]string{present: ""})
		if _, err := Options(nil); !fault.Is(err) || !strings.Contains(err.Error(), missing+" is not on the PATH") {
			t.Errorf("without %s: %v", missing, err)
		}
	}
}

func TestMaxTasksIsTheLeastLimit(t *testing.T) {
	for script, want := range map[string]int{
		"exit 1":                     1000,
		"echo 'MaxArraySize = 5000'": 1000,
		"echo 'MaxArraySize   = 40'": 40,
		"echo 'MaxArraySize = 0'":    1,
		"echo 'MaxArraySize = 40'; echo 'SchedulerParameters = defer,max_array_tasks=7'": 7,
	} {
		fake(t, map[string]string{"scontrol": script})
		if got := MaxTasks(t.Context(), nil); got != want {
			t.Errorf("%s gave %d, want %d", script, got, want)
		}
	}
}

func TestSubmitPutsTheUsersOptionsLast(t *testing.T) {
	arguments := fake(t, map[string]string{"sbatch": "echo 42"})
	if _, err := Submit("my logs", "task.sh", 3, []string{"--job-name=mine"}); err != nil {
		t.Fatal(err)
	}
	want := []string{"--parsable", "--job-name=mixsim", "--requeue", "--open-mode=append", "--chdir=my logs", "--output=%A_%a.log", "--array=0-2", "--job-name=mine", "task.sh"}
	if got := arguments(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestSubmitReadsTheAnswer(t *testing.T) {
	for _, c := range []struct {
		script  string
		job     Job
		failure string
	}{
		{"echo 42", Job{ID: "42"}, ""},
		{"echo '7 hours left'; echo '42;north'", Job{"42", "north"}, ""},
		{"echo welcome", Job{}, "no job number"},
		{`printf 'invalid\n  partition\n' >&2; exit 1`, Job{}, "sbatch failed (exit status 1): invalid partition"},
	} {
		fake(t, map[string]string{"sbatch": c.script})
		job, err := Submit("logs", "task.sh", 1, nil)
		if job != c.job || (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%s gave %v, %v", c.script, job, err)
		}
	}
}

func TestActiveTellsAForgottenJobFromAnOutage(t *testing.T) {
	for script, want := range map[string]struct{ active, fails bool }{
		"echo '42_[1-3]'":       {active: true},
		"echo 'CLUSTER: row42'": {},
		"echo 'error: Invalid job id specified' >&2; exit 1":    {},
		"echo 'Unable to contact slurm controller' >&2; exit 1": {fails: true},
	} {
		arguments := fake(t, map[string]string{"squeue": script})
		if active, err := (Job{"42", "north"}).Active(t.Context()); active != want.active || (err != nil) != want.fails {
			t.Errorf("%s gave %v, %v", script, active, err)
		}
		if got := arguments(); !slices.Equal(got, []string{"--clusters=north", "--noheader", "--format=%i", "--jobs=42"}) {
			t.Errorf("asked with %q", got)
		}
	}
}

func TestMaxTasksAsksTheClustersThatMayGetTheJob(t *testing.T) {
	fake(t, map[string]string{"scontrol": `case $SLURM_CLUSTERS$1 in
		show) echo MaxArraySize=10;; --clusters=north) echo MaxArraySize=30;; --clusters=south) echo MaxArraySize=20;; esac`})
	for _, c := range []struct {
		sbatch, slurm, options string
		want                   int
	}{
		{"", "", "--cluster-constraint=north", 10},
		{"", "", "-M north", 30}, {"", "", "-Mnorth", 30}, {"", "", "--clusters north", 30}, {"", "", "--clusters=north,south", 20},
		{"north", "", "", 30}, {"", "south", "", 20}, {"", "south", "-M north", 30},
	} {
		t.Setenv("SBATCH_CLUSTERS", c.sbatch)
		t.Setenv("SLURM_CLUSTERS", c.slurm)
		if got := MaxTasks(t.Context(), strings.Fields(c.options)); got != c.want {
			t.Errorf("%+v gave %d", c, got)
		}
	}
}

func TestCommandsInheritOnlyWhatCannotMisleadThem(t *testing.T) {
	for variable, want := range map[string]string{
		"SLURM_CONF": "sbatch scontrol squeue", "SBATCH_ACCOUNT": "sbatch scontrol squeue", "SBATCH_WAIT_ALL_NODES": "sbatch scontrol squeue",
		"SLURM_CLUSTERS": "sbatch", "SQUEUE_USERS": "sbatch scontrol", "SBATCH_WAIT": "scontrol squeue", "SLURM_MEM_PER_NODE": "scontrol squeue",
	} {
		t.Setenv(variable, "1")
		script := "echo $" + variable
		fake(t, map[string]string{"sbatch": script, "scontrol": script, "squeue": script})
		for command := range withheld {
			if out, err := run(t.Context(), command); err != nil || (out == "1\n") != strings.Contains(want, command) {
				t.Errorf("%s has %s=%q, %v", command, variable, out, err)
			}
		}
	}
}
