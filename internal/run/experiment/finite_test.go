package experiment

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/view/words"
)

// In its first rounds, Z has columns from 1e-17 to 1e-4 and hardly any rank.
func TestNymsFirstRoundsHaveIntervals(t *testing.T) {
	r := play(t, `nym duration=200ms trials=4 adversary.links=false adversary.estimators=["lsda","bayes"]`)
	encoded(t, r)
	for _, p := range r.Convergence {
		// A receiver's few packets over an expected 1e-17 is the most that least squares can make of them.
		if !(p.Empirical["lsda"] < 1e36 && p.CI95["lsda"] > 0) || warns(r, "broke down") {
			t.Errorf("after %d rounds: %g ± %g", p.Rounds, p.Empirical["lsda"], p.CI95["lsda"])
		}
	}
}

func TestTheFarHeadOfADelayShowsNothing(t *testing.T) {
	const line = "single" + tiny + `rounds=3 trials=2 cover.network_rate=2 objective={kind="pmf",values=`
	want := play(t, line+"[0,0,0,1]}")
	r := play(t, line+"[1e-80,0,0,1]}")
	encoded(t, r)
	for name, mse := range want.MSE.Empirical {
		equal(t, name, r.MSE.Empirical[name], mse)
	}
	equal(t, "exact", *r.MSE.Theory.Exact, *want.MSE.Theory.Exact)
	if !r.MSE.Theory.LowerBound || warns(r, "broke down") {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestLoopsWithoutRealMessagesHaveNoExactError(t *testing.T) {
	const loops = "single" + tiny + "rounds=50 cover.returns=true "
	for line, null := range map[string]bool{
		"traffic.rate=[1,1,0,0,0] adversary.targets=2 cover.sender_rate=1":  true,
		"traffic.rate=[1,1,1,1,1e-160] cover.sender_rate=1":                 true,
		"traffic.rate=[1,1,1,0,0] adversary.targets=2 cover.sender_rate=1":  false,
		"traffic.rate=[1,1,0,0,0] adversary.targets=2 cover.sender_ratio=1": false, // the crowd has no loops either
	} {
		r := play(t, loops+line)
		encoded(t, r)
		if (r.MSE.Theory.Exact == nil) != null || warns(r, "No formula holds for the loops") != null || warns(r, "no finite number") {
			t.Errorf("%s: got %v and %q", line, r.MSE.Theory.Exact, r.Warnings)
		}
	}
}

func TestNoErrorIsAMultipleOfZero(t *testing.T) {
	r := play(t, "single"+tiny+`rounds=10 profiles.friends=1 objective={kind="fixed",rounds=20}`)
	if !warns(r, "The asymptotic error is about 0") || warns(r, "times the asymptotic") {
		t.Errorf("got %q", r.Warnings)
	}
}

// spoilt is least squares with one cell replaced.
type spoilt struct{ cell float64 }

func (s spoilt) Estimate(e *adversary.Evidence) (*mat.Dense, error) {
	p, err := adversary.LSDA{}.Estimate(e)
	p.Set(1, 1, s.cell)
	return p, err
}

func TestABrokenEstimateCountsAsABlindGuess(t *testing.T) {
	const line = "single" + tiny + `rounds=9000 trials=2 adversary.estimators=["lsda","sda"]`
	sound := play(t, line)
	for _, cell := range []float64{math.NaN(), math.Inf(-1), 1e100} {
		m := build(t, line)
		m.Estimators[0] = &attack.Kind{Name: "lsda", Cost: attack.Kinds[0].Cost, Estimator: spoilt{cell}}
		r, stops := finish(t, m, t.TempDir())
		encoded(t, r)
		equal(t, "error", r.MSE.Empirical["lsda"], r.MSE.Blind)
		equal(t, "top contacts", r.Exposure.TopContact["lsda"], r.Exposure.TopContact["blind"])
		equal(t, "the other's error", r.MSE.Empirical["sda"], sound.MSE.Empirical["sda"])
		if stops == 0 || !warns(r, "lsda estimator broke down in 2 trials") || warns(r, "The sda estimator broke") {
			t.Errorf("%g: %d stops, and %q", cell, stops, r.Warnings)
		}
	}
}

func TestABrokenFigureIsNullAndNamed(t *testing.T) {
	m := build(t, "single"+tiny+"rounds=9000 trials=2 cover.network_rate=1 adversary.estimators=lsda")
	m.Scored.Sharpness[0] = math.NaN()
	r, stops := finish(t, m, t.TempDir())
	encoded(t, r)
	if stops == 0 || r.MSE.Theory.Exact != nil || !warns(r, "are null: convergence.exact, mse.theory.exact.") {
		t.Errorf("%d stops, and %q", stops, r.Warnings)
	}
	const named = "These figures came out as no finite number, and are null: " +
		"delay.achieved.expected_mse.exact, delay.objective.expected_mse.exact, mse.theory.exact, privacy_kept."
	c := m.Check()
	words.Fill(c)
	if c.MSE.Theory.Exact != nil || !slices.Contains(c.Warnings, named) {
		t.Errorf("check has %q", c.Warnings)
	}
}
