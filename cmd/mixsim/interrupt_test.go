//go:build unix

package main

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

// await returns when there is a file that matches the pattern.
func await(t *testing.T, pattern string) {
	t.Helper()
	for started := time.Now(); time.Since(started) < 2*time.Minute; time.Sleep(2 * time.Millisecond) {
		if paths, _ := filepath.Glob(pattern); paths != nil {
			return
		}
	}
	t.Fatalf("%s never appeared", pattern)
}

func start(t *testing.T, dir string, args ...string) (*exec.Cmd, *strings.Builder) {
	t.Helper()
	c, out := command(dir, args...), new(strings.Builder)
	c.Stdout = out
	if err := c.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Process.Kill() })
	return c, out
}

// killAndResume finishes a run in the folder "killed", after one kill on its way.
func killAndResume(t *testing.T, dir, line string) {
	t.Helper()
	c, _ := start(t, dir, argv(line+"--out killed --checkpoint-every 1ms")...)
	await(t, filepath.Join(dir, "killed/checkpoint.previous.bin"))
	c.Process.Kill()
	c.Wait()
	if _, log := logged(t, dir, line+"--out killed --resume"); !strings.Contains(log, `"rounds_done": `) {
		t.Errorf("it had ended before the kill:\n%s", log)
	}
}

func sameFiles(t *testing.T, a, b string, names ...string) {
	t.Helper()
	for _, name := range names {
		if read(t, a, name) != read(t, b, name) {
			t.Errorf("%s differs between %s and %s", name, filepath.Base(a), filepath.Base(b))
		}
	}
}

func TestKillsChangeNothing(t *testing.T) {
	stattest.Slow(t)
	dir, r := t.TempDir(), rand.New(rand.NewPCG(1, 0))
	line := "run example:feedback --observations --set rounds=150000 --set trials=2 --set traffic.rate=100 --set adversary.estimators=[\"lsda\",\"bayes\"]" + few
	started := time.Now()
	mixsim(t, dir, argv(line+"--out whole")...)
	whole, kills := time.Since(started), 0
	for range 20 {
		c, _ := start(t, dir, argv(line+"--out killed --resume --checkpoint-every 5ms")...)
		time.Sleep(time.Duration(r.Float64() * float64(whole) / 10))
		if c.Process.Kill(); c.Wait() != nil && c.ProcessState.Exited() {
			t.Fatalf("a resumed run ended with %v", c.ProcessState)
		} else if !c.ProcessState.Exited() {
			kills++
		}
	}
	mixsim(t, dir, argv(line+"--out killed --resume")...)
	sameFiles(t, filepath.Join(dir, "whole"), filepath.Join(dir, "killed"), "result.json", "X.csv", "Y.csv", "P_hat.csv", "senders.csv", "report.html")
	if t.Logf("%d kills", kills); kills == 0 {
		t.Error("the run was never killed")
	}
}

func TestARunThatWasKilledInItsFirstCheckpointResumes(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "checkpoint.next.bin"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if r := decode[result.Run](t, mixsim(t, dir, argv("run example:single --json --out . --resume --set rounds=10"+lsda+few)...)); r.Rounds != 10 {
		t.Errorf("it ran %d rounds", r.Rounds)
	}
}

func TestASignalSavesAndPrintsTheResultSoFar(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir, line := t.TempDir(), argv("run example:single --json --out . --resume --set rounds=2000000000"+lsda+few)
		rounds := 0
		for range 2 {
			c, out := start(t, dir, line...)
			await(t, filepath.Join(dir, "resolved.toml"))
			if second, err := command(dir, line...).CombinedOutput(); err == nil || !strings.Contains(string(second), "another mixsim is using this folder") {
				t.Errorf("a second process got %s", second)
			}
			c.Process.Signal(signal)
			c.Wait()
			r := decode[result.Run](t, out.String())
			if c.ProcessState.ExitCode() != 130 || !r.Interrupted || r.Rounds <= rounds {
				t.Errorf("%v: %v after %d rounds, and %d before", signal, c.ProcessState, r.Rounds, rounds)
			}
			rounds = r.Rounds
			os.Remove(filepath.Join(dir, "resolved.toml"))
		}
	}
}

// A limit on the size of files fails a write as a full disk does.
func TestAFailedWriteLeavesACheckpointToResume(t *testing.T) {
	dir, line := t.TempDir(), "run example:single --observations --set rounds=100000 --checkpoint-every 1ms"+lsda+few
	c := exec.Command("sh", "-c", "ulimit -f 1000; exec mixsim "+line+"--out full")
	c.Dir = dir
	if out, _ := c.CombinedOutput(); c.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "cannot write full/") {
		t.Fatalf("%v: %s", c.ProcessState, out)
	}
	mixsim(t, dir, argv(line+"--out full --resume")...)
	mixsim(t, dir, argv(line+"--out whole")...)
	sameFiles(t, filepath.Join(dir, "whole"), filepath.Join(dir, "full"), "result.json", "X.csv", "Y.csv")
}

func TestAKilledSweepGivesTheSameTable(t *testing.T) {
	stattest.Slow(t)
	dir, line := t.TempDir(), "sweep example:sweep --set rounds=40000 --set trials=2 --checkpoint-every 5ms"+lsda+few
	mixsim(t, dir, argv(line+"--out whole")...)
	c, _ := start(t, dir, argv(line+"--out killed")...)
	await(t, filepath.Join(dir, "killed/points/*.json"))
	c.Process.Kill()
	c.Wait()
	mixsim(t, dir, argv(line+"--out killed")...)
	sameFiles(t, filepath.Join(dir, "whole"), filepath.Join(dir, "killed"), "sweep.csv")
}

func TestAKilledCrowdResumesToTheSameBytes(t *testing.T) {
	stattest.Slow(t)
	dir, line := t.TempDir(), `run example:crowd --observations --set profiles.receivers=12000 --set adversary.targets=4 --set adversary.estimators=["lsda","likelihood"] `
	mixsim(t, dir, argv(line+"--out whole")...)
	killAndResume(t, dir, line)
	sameFiles(t, filepath.Join(dir, "whole"), filepath.Join(dir, "killed"), "result.json", "X.csv", "Y.csv", "P_hat_likelihood.csv", "senders.csv", "report.html")
	if rows := readTable(t, dir, "whole/P.csv"); len(rows) != 1+4*10 || strings.Contains(read(t, dir, "whole/report.html"), "are not shown") {
		t.Errorf("P.csv lists %d contacts, or the report lacks them", len(rows)-1)
	}
}
