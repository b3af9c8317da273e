//go:build unix

package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"mixsim/internal/config/setting"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

func TestTheSharedLoopixScenarioRuns(t *testing.T) {
	r := decode[result.Run](t, mixsim(t, ".", argv("run --json --set adversary.estimators=lsda", shared(t, "scenarios/loopix.toml"))...))
	if l := r.Links; math.Abs(*l.Entropy-5.777) > 0.03 || !l.Exact || !stattest.Near(r.Delay.Seconds.Mean, 0.3, 0.005) {
		t.Errorf("got %g bits and %+v", *l.Entropy, r.Delay.Seconds)
	}
}

// killsChangeNoByte sets a run that is killed and resumed against one on a single thread.
func killsChangeNoByte(t *testing.T, dir, line string) {
	t.Helper()
	alone := command(dir, argv(line+"--out whole")...)
	alone.Env = append(alone.Environ(), "GOMAXPROCS=1")
	if out, err := alone.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	killAndResume(t, dir, line)
	sameFiles(t, filepath.Join(dir, "whole"), filepath.Join(dir, "killed"), "result.json", "P_hat.csv", "report.html")
}

func TestKillsAndThreadsChangeNoByteInContinuousTime(t *testing.T) {
	stattest.Slow(t)
	dir, line := t.TempDir(), "run example:katzenpost --set duration=1h --set adversary.estimators=lsda "
	killsChangeNoByte(t, dir, line)
}

func TestAFormat1CheckpointInContinuousTimeResumes(t *testing.T) {
	dir, line := format1(t), "run deployed.toml --set rounds=4000"
	holds(t, "result.json", decode[setting.Value](t, mixsim(t, dir, "report", "deployed", "--json")), decode[setting.Value](t, read(t, dir, "deployed/result.json")))
	printed, log := logged(t, dir, line+" --resume --out deployed")
	got, want := decode[result.Run](t, printed), decode[result.Run](t, mixsim(t, dir, argv(line+" --json")...))
	if !strings.Contains(log, `"rounds_done": 150`) || got.Messages != want.Messages {
		t.Errorf("got %+v, want %+v:\n%s", got.Messages, want.Messages, log)
	}
	for name, pair := range map[string][2]float64{
		"entropy": {*got.Links.Entropy, *want.Links.Entropy}, "ε": {*got.Links.Epsilon, *want.Links.Epsilon}, "δ": {*got.Links.Delta, *want.Links.Delta},
		"delay": {got.Delay.Seconds.P95, want.Delay.Seconds.P95}, "lsda": {got.MSE.Empirical["lsda"], want.MSE.Empirical["lsda"]},
	} {
		if !stattest.Near(pair[0], pair[1], 1e-9) {
			t.Errorf("%s: got %g, want %g", name, pair[0], pair[1])
		}
	}
}

func TestKillsAndThreadsChangeNoByteWithInboxes(t *testing.T) {
	stattest.Slow(t)
	for _, clock := range []string{"rounds", "continuous"} {
		dir := t.TempDir()
		line := `run example:phones --set duration=20d --set traffic.packets=2 --set cover.returns=true --set delivery={kind="pull",every="1m"} ` +
			"--set adversary.estimators=lsda --set topology.clock=" + clock + " "
		killsChangeNoByte(t, dir, line)
	}
}

func TestCheckpointsWithInboxesResume(t *testing.T) {
	for _, name := range []string{"pushed", "pulled"} {
		dir, line := format1(t), "run "+name+"/resolved.toml --set rounds=900"
		printed, log := logged(t, dir, line+" --resume --out "+name)
		got, want := decode[result.Run](t, printed), decode[result.Run](t, mixsim(t, dir, argv(line+" --json")...))
		if !strings.Contains(log, `"rounds_done": 150`) || got.Messages != want.Messages || !stattest.Near(got.Delay.Measured.Mean, want.Delay.Measured.Mean, 1e-9) ||
			!stattest.Near(got.MSE.Empirical["lsda"], want.MSE.Empirical["lsda"], 1e-9) {
			t.Errorf("%s: got %+v, want %+v:\n%s", name, got.Messages, want.Messages, log)
		}
	}
}
