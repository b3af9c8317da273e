package advise

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"mixsim/delay"
	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

func problem(t *testing.T, line string) Problem {
	p, err := NewProblem(scenariotest.File(t, line+" traffic.senders=8 profiles.receivers=8 profiles.friends=2"), new(model.Cache)).Pose(nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestACappedRampKeepsItsMeanWhileItCan(t *testing.T) {
	for most, want := range map[int][]float64{3: {0.4, 0.3, 0.2, 0.1}, 2: {1. / 3, 1. / 3, 1. / 3}, 1: {0.5, 0.5}, 0: {1}} {
		p := problem(t, "single objective.kind=long-term-spread objective.mean=1")
		p.P99 = new(float64(most))
		if m, err := p.Draft(); err != nil || !floats.EqualApprox(m.Net.Achieved, want, 1e-9) || m.Design().Kind != "long-term-spread" {
			t.Errorf("within %d: got %v, %v", most, m.Net.Achieved, err)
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
		p.P99 = new(7.0)
		m, err := p.Draft()
		if err != nil || m.Net.Achieved.Quantile(0.99) > 7 || m.Net.Achieved.Mean() < 1.25 {
			t.Fatalf("%s: got %v, %v", line, m.Net.Achieved, err)
		}
		// A geometric delay has 99% within 7 rounds up to a mean of 1.285.
		if line == "single" && m.Net.Achieved.Mean() > 1.286 {
			t.Errorf("its mean is %g", m.Net.Achieved.Mean())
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

func TestStagesInContinuousTimeKeepTheMeanAndTheSpread(t *testing.T) {
	// A ramp's standard deviation is its mean over √2. Each layer's mean is far below a round.
	s, err := problem(t, `nym objective={kind="long-term-spread",mean=30ms} topology.link=0 cover.stream=0`).Draft()
	if err != nil {
		t.Fatal(err)
	}
	got := s.Net.Timings(nil).Achieved
	spread := math.Sqrt(delay.PMF(got.PMF).Variance()) * got.Step
	if !stattest.Near(got.Mean, 0.03, 1e-5) || !stattest.Near(spread, 0.03/math.Sqrt2, 0.07) {
		t.Errorf("the mean is %g s, and the standard deviation %g s", got.Mean, spread)
	}
}

func TestACapInContinuousTimeIsNotCutToRounds(t *testing.T) {
	p := problem(t, `single traffic.round=1s objective={kind="long-term-spread",mean=2} topology.clock=continuous topology.link=100ms`)
	for _, most := range []float64{0.7, 2.5} {
		p.P99 = &most
		s, err := p.Draft()
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Design().Delay.Timed.Achieved.P99; got > most || got < 0.98*most {
			t.Errorf("within %g s: got %g", most, got)
		}
	}
}

func TestTiesGoToTheRampAndAClearLeadDoesNot(t *testing.T) {
	c, err := problem(t, "single rounds=9 objective.mean=0.2").Contest()
	if err != nil || len(c.Solutions) != 4 || c.Solutions[0].Trials != usualTrials {
		t.Fatalf("got %v", err)
	}
	for want, shares := range map[string][]float64{
		"long-term-spread 1 false, geometric 1.05 true, optimal 0.95 true, long-term-sharp 0.5 false":    {0.2, 0.21, 0.1, 0.19},
		"geometric 1 false, long-term-spread 0.5 false, optimal 0.475 false, long-term-sharp 0.25 false": {0.2, 0.4, 0.1, 0.19},
	} {
		var runs []*result.Run
		for i, m := range c.Solutions {
			runs = append(runs, &result.Run{Setup: m.Setup(), Verdict: &result.Verdict{ErrorShare: &shares[i], ErrorShareCI95: new(0.01)}})
		}
		_, d := c.Recommend(runs)
		words.Fill(d)
		var got []string
		for _, candidate := range d.Candidates {
			got = append(got, fmt.Sprintf("%s %.4g %v", candidate.Kind, *candidate.Relative, candidate.Tied))
		}
		if strings.Join(got, ", ") != want || d.Kind != d.Candidates[0].Kind || !strings.Contains(strings.Join(d.Warnings, " "), "short-term delay was not tried") {
			t.Errorf("got %s: %q, with %q", d.Kind, got, d.Warnings)
		}
	}
}
