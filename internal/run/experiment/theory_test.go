package experiment

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

func build(t testing.TB, line string) *model.Model {
	t.Helper()
	m, err := model.Build(scenariotest.Checked(t, line), new(model.Cache))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func run(t testing.TB, e *Experiment) *result.Run {
	t.Helper()
	r, err := e.Run(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	words.Fill(r)
	return r
}

const small = " traffic.senders=20 profiles.receivers=20 rounds=3000 adversary.estimators=lsda "

// sigmas is the distance of lsda's error from want, in standard errors.
func sigmas(r *result.Run, want float64) float64 {
	return math.Abs(r.MSE.Empirical["lsda"]-want) / (r.MSE.CI95["lsda"] / 2)
}

func TestEmpiricalErrorMatchesExact(t *testing.T) {
	for _, line := range stattest.Cases(1, []string{
		"cascade" + small, "exponential" + small, "feedback" + small, "stratified" + small, "bursty" + small, "cover" + small,
		"threshold" + small, "single" + small + "rounds=12 objective.mean=0.1", `trace profiles={kind="zipf",receivers=20}`,
	}) {
		for _, friends := range stattest.Cases(1, []int{1, 10}) {
			t.Run(fmt.Sprint(strings.Fields(line)[0], friends), func(t *testing.T) {
				m := build(t, fmt.Sprint(line, " trials=50 adversary.estimators=lsda profiles.friends=", friends))
				if r := run(t, &Experiment{Model: m}); sigmas(r, *r.MSE.Theory.Exact) > 4 {
					t.Errorf("got %s, and exact is %g", words.Error(r.MSE, "lsda"), *r.MSE.Theory.Exact)
				}
				if r := run(t, &Experiment{Model: m, known: stattest.Late(m.Net.Achieved)}); sigmas(r, *r.MSE.Theory.Exact) < 4 {
					t.Errorf("a delay one round too long passes too: %s against %g", words.Error(r.MSE, "lsda"), *r.MSE.Theory.Exact)
				}
			})
		}
	}
}

func TestExactTendsToAsymptotic(t *testing.T) {
	theory := run(t, &Experiment{Model: build(t, "cascade"+small+"rounds=100000")}).MSE.Theory
	if !stattest.Near(*theory.Exact, *theory.Asymptotic, 0.01) {
		t.Errorf("exact is %g and asymptotic %g", *theory.Exact, *theory.Asymptotic)
	}
}

func TestIntervalsMatchTheTrials(t *testing.T) {
	var errors []float64
	var r *result.Run
	for trials, sum := 1, 0.0; trials <= 5; trials++ {
		r = run(t, &Experiment{Model: build(t, fmt.Sprint("single", small, "trials=", trials))})
		errors, sum = append(errors, float64(trials)*r.MSE.Empirical["lsda"]-sum), float64(trials)*r.MSE.Empirical["lsda"]
	}
	const student = 2.776445 // from a table, for four degrees of freedom
	if got := stattest.Sigmas(errors, r.MSE.Empirical["lsda"]+r.MSE.CI95["lsda"]); !stattest.Near(got, student, 1e-6) {
		t.Errorf("the interval ends %g standard errors from the mean", got)
	}
}

func TestNoDelayGivesSingleFriendsAway(t *testing.T) {
	m := build(t, "single"+small+"objective.mean=0 profiles.friends=1 adversary.estimators=lsda")
	var estimate mat.Matrix
	run(t, &Experiment{Model: m, Estimate: func(_ string, p mat.Matrix) error { estimate = p; return nil }})
	if !mat.EqualApprox(estimate, m.Scored.Truth, 1e-11) {
		t.Errorf("got %.3f", mat.Formatted(estimate))
	}
}

// The expected errors are means of 8 trials, with standard errors up to 5%.
func TestLSDAAndConstrainedRankDesignsOppositely(t *testing.T) {
	stattest.Slow(t)
	var results []*result.Run
	for _, c := range []struct {
		kind string
		want map[string]float64
	}{
		{"geometric", map[string]float64{"lsda": 5312, "constrained": 133}},
		{"long-term-sharp", map[string]float64{"lsda": 4573, "constrained": 144}},
		{"short-term", map[string]float64{"lsda": 11473, "constrained": 90}},
	} {
		r := run(t, &Experiment{Model: build(t, "single rounds=500 trials=16 adversary.estimators=[\"lsda\",\"constrained\"] profiles.friends=1 objective.kind="+c.kind)})
		for name, want := range c.want {
			if standardError := r.MSE.CI95[name] / 2 * math.Sqrt(1+16/8); math.Abs(r.MSE.Empirical[name]-want) > 3*standardError {
				t.Errorf("%s against %s: got %s, want %g", c.kind, name, words.Error(r.MSE, name), want)
			}
		}
		results = append(results, r)
	}
	for _, other := range results[:2] {
		if short := results[2].MSE.Empirical; short["lsda"] < other.MSE.Empirical["lsda"] || short["constrained"] > other.MSE.Empirical["constrained"] {
			t.Errorf("short-term has %v, and another design %v", short, other.MSE.Empirical)
		}
	}
}

func TestCoverCostsWhatItsRatesSay(t *testing.T) {
	covered, bare := run(t, &Experiment{Model: build(t, "cover"+small)}), run(t, &Experiment{Model: build(t, "single"+small)})
	const expected = 0.5 * 20 * 5 * 3000
	for _, got := range []int64{*covered.Cover.SenderDummies, *covered.Cover.NetworkDummies} {
		if math.Abs(float64(got)-expected) > 4*math.Sqrt(expected) {
			t.Errorf("got %d dummies, want about %g", got, expected)
		}
	}
	if covered.Messages.Sent != bare.Messages.Sent {
		t.Errorf("cover changed the real messages from %d to %d", bare.Messages.Sent, covered.Messages.Sent)
	}
}

func TestEntropyOfHeavyTraffic(t *testing.T) {
	r := run(t, &Experiment{Model: build(t, "single"+small+"traffic.rate=100")})
	geometric := -math.Log2(0.25) - 3*math.Log2(0.75)
	if want := math.Log2(2000) + geometric; math.Abs(*r.Entropy.Message-want) > 0.02 || math.Abs(*r.Entropy.Sender-math.Log2(20)) > 0.02 {
		t.Errorf("got %g and %g bits, want %g and %g", *r.Entropy.Message, *r.Entropy.Sender, want, math.Log2(20))
	}
}

func TestAPoolIsAttackedWithAPilotDelay(t *testing.T) {
	r := run(t, &Experiment{Model: build(t, "pool"+small+"rounds=5000 topology.node.pool.keep=300")})
	// By Little's law, 300 messages inside at 100 a round wait 3 rounds.
	if r.Delay.Achieved != nil || r.MSE.Theory != (result.Theory{}) || !stattest.Near(r.Delay.Pilot.Mean, 3, 0.01) || r.MSE.Empirical["lsda"] > r.MSE.Blind/2 {
		t.Errorf("got %+v with a pilot mean of %g", r.MSE, r.Delay.Pilot.Mean)
	}
}
