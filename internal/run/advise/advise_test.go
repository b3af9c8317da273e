package advise

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

func problem(t *testing.T, line string) Problem {
	p := Problem{File: scenariotest.File(t, line+" traffic.senders=8 profiles.receivers=8 profiles.friends=2"), Cache: new(model.Cache)}
	p.File.Tree = p.File.Tree.With("topology", Stages(p.File.Tree.Get("topology")))
	return p
}

func TestACappedRampKeepsItsMeanWhileItCan(t *testing.T) {
	for most, want := range map[int][]float64{3: {0.4, 0.3, 0.2, 0.1}, 2: {1. / 3, 1. / 3, 1. / 3}, 1: {0.5, 0.5}, 0: {1}} {
		p := problem(t, "single objective.kind=long-term-spread objective.mean=1")
		p.P99 = &most
		if m, err := p.Draft(); err != nil || !floats.EqualApprox(m.Achieved, want, 1e-9) || m.Design().Kind != "long-term-spread" {
			t.Errorf("within %d: got %v, %v", most, m.Achieved, err)
		}
	}
	// From 0 to 3 with a mean of 1.2, the line through these has the least Σd².
	if got := trapezoid(1.2, 3); !floats.EqualApprox(got, []float64{0.34, 0.28, 0.22, 0.16}, 1e-12) {
		t.Errorf("got %v", got)
	}
}

func TestTheCapBindsTheWholeNetwork(t *testing.T) {
	for _, line := range []string{"single", "cascade", "cascade objective.kind=geometric"} {
		p := problem(t, line)
		p.P99 = new(7)
		m, err := p.Draft()
		if err != nil || m.Achieved.Quantile(0.99) > 7 || m.Achieved.Mean() < 1.25 {
			t.Fatalf("%s: got %v, %v", line, m.Achieved, err)
		}
		// A geometric delay has 99% within 7 rounds up to a mean of 1.285.
		if line == "single" && m.Achieved.Mean() > 1.286 {
			t.Errorf("its mean is %g", m.Achieved.Mean())
		}
	}
}

func TestEachLayerGetsADelay(t *testing.T) {
	m, err := problem(t, `stratified objective={kind="long-term-spread",mean=3}`).Draft()
	if err != nil {
		t.Fatal(err)
	}
	if c := m.Design().Cascade; len(c.Nodes) != m.Topology.Stages || c.Mean > 3 || c.Mean < 2.9 || m.Topology.Width < 2 {
		t.Errorf("got %d delays with a mean of %g", len(c.Nodes), c.Mean)
	}
}

func TestTiesGoToTheRampAndAClearLeadDoesNot(t *testing.T) {
	c, err := problem(t, "single rounds=9 objective.mean=0.2").Contest()
	if err != nil || len(c.Models) != 4 || c.Models[0].Trials != usualTrials {
		t.Fatalf("got %v", err)
	}
	for want, shares := range map[string][]float64{
		"long-term-spread 1 false, geometric 1.05 true, optimal 0.95 true, long-term-sharp 0.5 false":    {0.2, 0.21, 0.1, 0.19},
		"geometric 1 false, long-term-spread 0.5 false, optimal 0.475 false, long-term-sharp 0.25 false": {0.2, 0.4, 0.1, 0.19},
	} {
		var runs []*result.Run
		for i, m := range c.Models {
			runs = append(runs, &result.Run{Setup: m.Setup(), Verdict: &result.Verdict{ErrorShare: &shares[i], ErrorShareCI95: new(0.01)}})
		}
		_, d := c.Recommend(runs)
		var got []string
		for _, candidate := range d.Candidates {
			got = append(got, fmt.Sprintf("%s %.4g %v", candidate.Kind, *candidate.Relative, candidate.Tied))
		}
		if strings.Join(got, ", ") != want || d.Kind != d.Candidates[0].Kind || !strings.Contains(strings.Join(d.Warnings, " "), "short-term delay was not tried") {
			t.Errorf("got %s: %q, with %q", d.Kind, got, d.Warnings)
		}
	}
}
