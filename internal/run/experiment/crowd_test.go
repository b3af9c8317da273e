package experiment

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/fault"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

const crowd = `single traffic.senders=1000 traffic.rate=0.005 profiles.receivers=1000 profiles.friends=3 objective.mean=0.2 adversary.targets=5 `

func TestTheExactErrorHoldsForTargetsInACrowd(t *testing.T) {
	for _, line := range stattest.Cases(1, []string{crowd, crowd + "cover.sender_ratio=1 cover.network_rate=0.002 ", "single" + small + "adversary.targets=3 "}) {
		m := build(t, line+"rounds=3000 trials=20 adversary.estimators=lsda")
		if r := run(t, &Experiment{Model: m}); sigmas(r, *r.MSE.Theory.Exact) > 4 || r.Entropy.Sender != nil {
			t.Errorf("%s: got %v, and exact is %g", line, r.MSE.Empirical, *r.MSE.Theory.Exact)
		}
		if r := run(t, &Experiment{Model: m, known: stattest.Late(m.Net.Achieved)}); sigmas(r, *r.MSE.Theory.Exact) < 4 {
			t.Errorf("%s: a delay one round too long passes too", line)
		}
	}
}

func TestTargetsAreScoredAsTheTwinScoresThem(t *testing.T) {
	const line = uneven + "trials=1 "
	whole := twins(t, build(t, line))[0]
	r := run(t, &Experiment{Model: build(t, line+`adversary.targets=[4,"2"]`)})
	_, y, z := whole.matrices(60)
	var p mat.Dense
	if err := p.Solve(product(z, mat.NewDense(6, 3, []float64{0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 1})), y); err != nil {
		t.Fatal(err)
	}
	estimate := mat.NewDense(6, 7, nil)
	estimate.SetRow(1, p.RawRowView(0))
	estimate.SetRow(3, p.RawRowView(1))
	equal(t, "the error", r.MSE.Empirical["lsda"], 9*whole.errorOf(estimate, 1)+whole.errorOf(estimate, 3))
	equal(t, "the entropy", *r.Entropy.Message, whole.entropy()[0])
	if got := fmt.Sprint(r.Senders, r.Targets, r.Rates, r.Load, r.Messages.Sent); got != fmt.Sprint(6, 2, []float64{3, 1}, 10.5, whole.tally.Sent) {
		t.Errorf("got %s", got)
	}
}

func TestTargetsThatAreEveryoneChangeNothing(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		example := rapid.SampledFrom([]string{"single" + tiny, "bursty" + tiny, "cover" + tiny, "trace traffic.senders=5 objective.kind=geometric "}).Draw(r, "example")
		line := fmt.Sprint(example, `adversary.estimators=["lsda","popularity"] rounds=`, rapid.IntRange(20, 60).Draw(r, "rounds"), " seed=", rapid.IntRange(0, 99).Draw(r, "seed"))
		plain := run(t, &Experiment{Model: build(t, line)})
		targeted := run(t, &Experiment{Model: build(t, fmt.Sprint(line, " adversary.targets=", rapid.IntRange(5, 6).Draw(r, "targets")))})
		targeted.Scenario = plain.Scenario
		if encoded(t, targeted) != encoded(t, plain) {
			r.Fatal("the results differ")
		}
	})
}

func TestTheMostActiveAreTheTargets(t *testing.T) {
	if m := build(t, uneven+"traffic.rate=[1,5,0,3,3,9] adversary.targets=3"); !slices.Equal(m.Scored.Senders, []string{"2", "4", "6"}) {
		t.Errorf("got %v", m.Scored.Senders)
	}
	if _, err := model.Build(scenariotest.Checked(t, uneven+"adversary.targets=[6]"), new(model.Cache)); !fault.Is(err) {
		t.Errorf("a silent target gives %v", err)
	}
}

func TestAPopulationTooLargeForDenseSumsIsAttackedWhole(t *testing.T) {
	r := run(t, &Experiment{Model: build(t, "single traffic.senders=120000 traffic.rate=1e-5 profiles.receivers=120000 profiles.friends=1 objective.mean=0 rounds=2")})
	if !slices.Equal(r.Estimators(), []string{"popularity", "likelihood", "matching"}) || r.Rank != nil || !strings.Contains(strings.Join(r.Warnings, " "), "adversary.targets") {
		t.Errorf("it ran %v, with the warnings %q", r.Estimators(), r.Warnings)
	}
}

func TestTheRankNeedsNoDenseEstimator(t *testing.T) {
	r := run(t, &Experiment{Model: build(t, "trace traffic.round=20m adversary.targets=2 adversary.estimators=popularity")})
	if *r.Rank != 3 || r.MSE.Theory.LowerBound {
		t.Errorf("got rank %d, with %q", *r.Rank, r.Warnings)
	}
}
