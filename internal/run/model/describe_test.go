package model

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/design"
	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/note"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

func built(t *testing.T, line string) *Model {
	t.Helper()
	m, err := Build(scenariotest.Checked(t, line), new(Cache))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func warns(notes note.List, about note.Note) bool {
	return slices.ContainsFunc(notes, func(n note.Note) bool {
		return n.Code == about.Code && (about.Names == nil || slices.Equal(n.Names, about.Names))
	})
}

func near(t *testing.T, tolerance float64, fields map[string][2]float64) {
	t.Helper()
	for field, pair := range fields {
		if !stattest.Near(pair[0], pair[1], tolerance) {
			t.Errorf("%s is %.10g, want %.10g", field, pair[0], pair[1])
		}
	}
}

// The geometric delay has every figure in closed form.
func TestTheFiguresOfAGeometricDelay(t *testing.T) {
	const a, q = 0.25, 0.75
	d := built(t, `single topology.delay={kind="geometric",mean=3} objective={kind="fixed",rounds=1}`).Setup().Delay
	energy := 0.0
	for k := 51; k < 1450; k++ {
		energy += a * a / (1 + q*q - 2*q*math.Cos(2*math.Pi*float64(k)/1500))
	}
	f, g1 := d.Achieved, a*a/(1-q*q)
	near(t, 1e-9, map[string][2]float64{
		"mean": {f.Mean, 3}, "variance": {f.Variance, 12},
		"p95": {float64(f.P95), math.Floor(math.Log(0.05) / math.Log(q))}, "p99": {float64(f.P99), math.Floor(math.Log(0.01) / math.Log(q))},
		"gamma1": {f.Gamma1, g1}, "gamma2": {f.Gamma2, g1 * g1 * (1 + q*q) / (1 - q*q)}, "gamma3": {f.Gamma3, a * a * a / (1 - q*q*q)},
		"stop_band_energy": {*f.StopBandEnergy, energy}, "achieved_vs_objective": {*d.TotalVariation.AchievedVsObjective, 1 - a*q},
		"a node's mean": {d.Nodes[0].Mean, 3}, "the objective's mean": {d.Objective.Mean, 1},
	})
	if !f.MinimumPhase || d.Objective.MinimumPhase {
		t.Errorf("minimum phase: achieved %v, objective %v", f.MinimumPhase, d.Objective.MinimumPhase)
	}
}

// N equal senders without delay make lsda's covariance a matter of one line.
func TestTheErrorsToExpectWithoutDelay(t *testing.T) {
	c := built(t, `single objective.mean=0 rounds=20000 traffic.senders=10 traffic.rate=50 profiles={kind="uniform",receivers=8,friends=4}`).Check()
	const n, mu, s, nu, rounds = 10, 50, 500, 0.25, 20000.0
	near(t, 1e-9, map[string][2]float64{
		"blind":       {c.MSE.Blind, n * mu * mu * (nu - 1.0/8)},
		"closed_form": {*c.MSE.Theory.ClosedForm, ((s-s*nu+1)*(s-mu) + (1.0/n+1)*s*nu - mu*nu) / rounds},
	})
	near(t, 0.01, map[string][2]float64{
		"exact": {*c.MSE.Theory.Exact, (1 - nu) * s * (s - mu) / rounds}, "asymptotic": {*c.MSE.Theory.Asymptotic, (1 - nu) * s * (s - mu) / rounds},
	})
}

func TestPrivacyKeptIsAchievedOverWanted(t *testing.T) {
	// With many contacts and a long observation, the error goes as 1/γ1: 2 here, and 8 wanted.
	for _, size := range []string{"rounds=100000", "rounds=100000000"} {
		c := built(t, `single objective={kind="uniform",min=0,max=7} topology.delay={kind="uniform",min=0,max=1} traffic.senders=10 traffic.rate=50
			profiles={kind="uniform",receivers=1000} `+size).Check()
		if c.PrivacyKept == nil || !stattest.Near(*c.PrivacyKept, 0.25, 0.02) {
			t.Errorf("%s: got %v", size, c.PrivacyKept)
		}
	}
}

func TestSolversThatStopEarlyAreReported(t *testing.T) {
	s, cache := scenariotest.Checked(t, "cascade"), new(Cache)
	if m := built(t, "cascade"); warns(m.Notes, note.SolverUnconverged) || warns(m.Notes, note.FitUnconverged) {
		t.Fatal(m.Notes)
	}
	wanted := delay.Uniform(0, 5)
	remember(cache, fmt.Sprint(s.Objective.Kind, s.Objective.Mean, s.Objective.Coloring), func() (design.Design, error) { return design.Design{Delay: wanted}, nil })
	remember(cache, fmt.Sprint("identical", 5, 0, wanted), func() (design.Cascade, error) {
		return design.Cascade{Nodes: slices.Repeat([]delay.PMF{{0.5, 0.5}}, 5)}, nil
	})
	m, err := Build(s, cache)
	if err != nil || !warns(m.Notes, note.SolverUnconverged.Of("objective")) || !warns(m.Notes, note.FitUnconverged) {
		t.Errorf("got %v, %v", m.Notes, err)
	}
}

func TestTheSetupDescribesTheNetworkAndTheCover(t *testing.T) {
	s := built(t, "pool cover.sender_ratio=0.5 cover.network_rate=2 seed=4 trials=3 profiles.receivers=50").Setup()
	want := result.Node{Name: "pool", Kind: "pool", About: "keeps 1500, releases 65%", Links: []result.Link{{To: "exit", P: 1}}}
	if got := fmt.Sprint(s.Network.Nodes, s.Name, s.Rounds, s.Senders, s.Receivers, s.Trials, s.Seed); got != fmt.Sprint([]result.Node{want}, "pool", 1500, 100, 50, 3, 4) {
		t.Errorf("got %s", got)
	}
	near(t, 1e-12, map[string][2]float64{"overhead": {s.Cover.Overhead, (250 + 100) / 500.0}, "a rate": {s.Rates[99], 5}})
}

func TestTheSetupCountsATracesRows(t *testing.T) {
	const rows = "from,to,time\na,b,1700000000\na,a,1700000001\nb,a,soon\nc,a,1700000025\na,b,1700000035\na,b,1700000099\n"
	path := filepath.Join(t.TempDir(), "mail.csv")
	if err := os.WriteFile(path, []byte(rows), 0o666); err != nil {
		t.Fatal(err)
	}
	s := built(t, "trace rounds=5 traffic.round=10s traffic.senders=1 traffic.skip_bad_rows=true traffic.file="+filepath.ToSlash(path)).Setup()
	if *s.Trace != (result.Trace{Rows: 5, SkippedRows: 1, Observed: 3, EmptyRounds: 3, OwnShare: s.Trace.OwnShare}) || *s.Trace.OwnShare != 1.0/3 || *s.RoundSeconds != 10 || !slices.Equal(s.Rates, []float64{0.6}) ||
		s.Inputs["traffic"] != fmt.Sprintf("%x", sha256.Sum256([]byte(rows))) {
		t.Errorf("got %+v, rates %v and inputs %v", s.Trace, s.Rates, s.Inputs)
	}
}

func TestNoFigureStandsInForTheExactError(t *testing.T) {
	const line = `single traffic.senders=2000 rounds=7000 profiles.receivers=20 objective.kind=short-term topology.delay={kind="geometric",mean=3}`
	if c := built(t, line).Check(); c.PrivacyKept != nil || !warns(c.Notes, note.NoPrivacyKept.Of("unknown")) || !warns(c.Notes, note.ShortObservation) {
		t.Errorf("got %v, with %v", c.PrivacyKept, c.Notes)
	}
}

func TestTheAsymptoticErrorIsDoubtedByItsGap(t *testing.T) {
	for line, doubted := range map[string]bool{"rounds=2000 objective.mean=100": true, "rounds=1500 objective.mean=0": false, "rounds=30000": false, "objective.mean=0 profiles.friends=1": false} {
		if c := built(t, "single "+line).Check(); warns(c.Notes, note.AsymptoticOff) != doubted {
			t.Errorf("%s: got %v", line, c.Notes)
		}
	}
}

func TestAnOptimalDelayIsScoredOnOtherTraffic(t *testing.T) {
	m := built(t, "single traffic.senders=10 rounds=16 objective.mean=1 objective.kind=optimal")
	var errors []float64
	for trial := range 20 {
		errors = append(errors, m.watchInputs(adversary.Config{Senders: 10, Delay: m.Net.Achieved, Sharpness: m.Scored.Sharpness}, trial, m.Rounds).Exact(m.Scored.Rates, m.Scored.Truth))
	}
	if first := *m.Check().MSE.Theory.Exact; first != errors[0] || first > slices.Max(errors[1:]) {
		t.Errorf("it expects %g, and the trials have %g", first, errors)
	}
	if c := built(t, "trace objective.kind=optimal").Check(); !warns(c.Notes, note.FittedToTrace) || warns(c.Notes, note.RealTraffic) || warns(c.Notes, note.AsymptoticOff) {
		t.Errorf("on a trace with its recipients: %v", c.Notes)
	}
}
