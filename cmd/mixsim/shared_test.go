package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

func TestNumPyRecomputesTheFigures(t *testing.T) {
	stattest.Slow(t)
	checker := shared(t, "reference/check_run.py")
	need(t, "NumPy and SciPy", exec.Command("/usr/bin/python3", "-c", "import numpy, scipy").Run())
	for _, name := range []string{"feedback-graph", "single-mix", "real-email", "fitted-cascade"} {
		dir := t.TempDir()
		mixsim(t, dir, "run", shared(t, "scenarios/"+name+".toml"), "--out", ".", "--observations", "--set", `adversary.estimators=["lsda","clipped","constrained","sda"]`)
		if out, err := exec.Command("/usr/bin/python3", "-B", checker, dir).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", name, err, out)
		}
	}
}

// The counts were computed without this program.
func TestPublicTraces(t *testing.T) {
	stattest.Slow(t)
	for _, c := range []struct {
		file, round, rounds string
		want                int64
	}{
		{"communication.csv", "4h", "1500", 73_615}, {"out.radoslaw_email", "4h", "1500", 73_615}, {"CollegeMsg.txt", "3h", "1500", 29_013},
		{"email-Eu-core-temporal-Dept1.txt.gz", "8h", "1500", 51_842}, {"sms.csv", "1h", "600", 16_168},
	} {
		for _, profiles := range []string{"zipf", "trace"} {
			r := decode[result.Run](t, mixsim(t, ".", "run", shared(t, "scenarios/real-email.toml"), "--json", "--set", "traffic.file="+shared(t, "traces/"+c.file),
				"--set", "traffic.round="+c.round, "--set", "rounds="+c.rounds, "--set", "profiles.kind="+profiles, "--set", "adversary.estimators=lsda"))
			if r.Messages.Sent != c.want || r.Messages.Delivered+r.Messages.InFlight != c.want {
				t.Errorf("%s with %s profiles: got %+v, want %d", c.file, profiles, r.Messages, c.want)
			}
		}
	}
}

func TestExactErrorHoldsOnRealTraffic(t *testing.T) {
	stattest.Slow(t)
	for _, friends := range []string{"1", "10"} {
		r := decode[result.Run](t, mixsim(t, ".", argv("run --json --set trials=50 --set adversary.estimators=lsda --set profiles.friends="+friends, shared(t, "scenarios/real-email.toml"))...))
		if standardError := r.MSE.CI95["lsda"] / 2; math.Abs(r.MSE.Empirical["lsda"]-*r.MSE.Theory.Exact) > 4*standardError {
			t.Errorf("%s friends: got %s, and exact is %g", friends, fmt.Sprint(r.MSE.Empirical), *r.MSE.Theory.Exact)
		}
	}
}

// The errors are those that SciPy's SLSQP gives, to three digits.
func TestDesignsOnRealTraffic(t *testing.T) {
	stattest.Slow(t)
	for kind, want := range map[string]float64{"geometric": 121, "long-term-spread": 212, "short-term": 377, "optimal": 471} {
		got := *decode[result.Design](t, mixsim(t, ".", "design", shared(t, "scenarios/real-email.toml"), "--json", "--rounds", "500", "--kind", kind)).Expected.Exact
		if !stattest.Near(got, want, 0.005) || kind == "optimal" && got < want {
			t.Errorf("%s: got %g, want %g", kind, got, want)
		}
	}
}

// The entropies were computed without this program.
func TestEntropiesOnRealTraffic(t *testing.T) {
	dir := t.TempDir()
	var rows []string
	for line := range strings.Lines(read(t, shared(t, "traces/CollegeMsg.txt"))) {
		var from, to, time int
		fmt.Sscan(line, &from, &to, &time)
		rows = append(rows, fmt.Sprintln(from, to, time/86400*86400))
	}
	days := filepath.Join(dir, "days.txt")
	if err := os.WriteFile(days, []byte(strings.Join(rows, "")), 0o666); err != nil {
		t.Fatal(err)
	}
	entropy := func(line string, more ...string) result.Entropy {
		return decode[result.Run](t, mixsim(t, dir, argv("run --json --set adversary.estimators=lsda "+line, more...)...)).Entropy
	}
	tied := entropy("example:trace --set traffic.round_messages=20 --set traffic.senders=100 --set objective.kind=geometric --set objective.mean=1 --set", "traffic.file="+days)
	pool := entropy(`--set topology={kind="graph",entry="p",node=[{name="p",kind="pool",keep=100,fraction=0.65,to="exit"}]}`, shared(t, "scenarios/real-email.toml"))
	if math.Abs(*tied.Sender-4.32) > 0.02 || math.Abs(*pool.Message-8.94) > 0.005 {
		t.Errorf("got %g bits with times in days, and %g in a pool", *tied.Sender, *pool.Message)
	}
}

func TestAllOfATraceIsAttackedTogether(t *testing.T) {
	stattest.Slow(t)
	r := decode[result.Run](t, mixsim(t, ".", argv("run example:trace --json --set adversary.estimators=likelihood --set traffic.senders=1350 --set traffic.round=10m --set objective.kind=geometric --set objective.mean=30m --set",
		"traffic.file="+shared(t, "traces/CollegeMsg.txt"))...))
	if v := r.Verdict; r.Messages.Sent != 59_835 || v.TopContact < 0.36 || *v.ErrorShare > 0.85 {
		t.Errorf("%d messages: %g are named, at %g of the blind error", r.Messages.Sent, v.TopContact, *v.ErrorShare)
	}
}
