package tune

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

func init() { stattest.SeedRapid() }

// search runs on a known curve, whose one trial has the given standard deviation.
func search(t *testing.T, vary, goal string, curve func(float64) float64, noise float64, seed uint64) *result.Tuning {
	t.Helper()
	span, err := ParseSpan(vary, scenariotest.File(t, `single traffic.round=10s topology.delay={kind="fixed",rounds=1}`))
	g, bad := ParseGoal(goal)
	if err != nil || bad != nil {
		t.Fatal(err, bad)
	}
	s := Search{Span: span, Goal: g, Measure: func(probes []Probe) (points []result.GridPoint, _ error) {
		for _, p := range probes {
			v, _ := quantity(p.Setting)
			standardError := noise / math.Sqrt(float64(p.Trials))
			figure := curve(v) + standardError*rand.New(rand.NewPCG(seed, math.Float64bits(v)+uint64(p.Trials))).NormFloat64()
			points = append(points, result.GridPoint{Scalars: setting.Value{}.With("verdict.top_contact", setting.OfFloat(figure)).With("verdict.top_contact_margin", setting.OfFloat(2*standardError))})
		}
		return points, nil
	}}
	tuning, err := s.Run()
	if err != nil || len(tuning.Tried) > MostPoints {
		t.Fatal(tuning, err)
	}
	return tuning
}

func TestTheCrossingIsFoundThroughNoise(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		want, noise := rapid.Float64Range(1, 40).Draw(r, "crossing"), rapid.SampledFrom([]float64{0, 0.02}).Draw(r, "noise")
		got := search(t, "objective.mean=0..100", "verdict.top_contact<=50%", func(v float64) float64 { return want / (want + v) }, noise, rapid.Uint64().Draw(r, "seed"))
		// The slope there is a quarter per factor e, so a standard error of four trials is 4%. The value
		// keeps two of them clear of the crossing, and may be a tenth past the last that was in doubt.
		if *got.Value < want*(1-4*noise) || *got.Value > want*(1.04+18*noise) {
			r.Fatalf("got %g from %+v", *got.Value, got.Tried)
		}
	})
}

func TestValuesAreSpeltAsTheirKeyTakesThem(t *testing.T) {
	for vary, want := range map[string]string{
		"profiles.friends=1..100": "38", "topology.delay.rounds=0..10m": `"40s"`, "traffic.rate=3600/h..720000/h": `"136000/h"`, "objective.mean=1s..2h": `"38.2s"`,
	} {
		got := search(t, vary, "verdict.top_contact>=37.5", func(v float64) float64 { return v }, 0, 0)
		size, kind := quantity(got.Setting)
		wanted, _ := setting.ParseOverride("k=" + want)
		if wantedSize, wantedKind := quantity(wanted.Value); kind != wantedKind || size != *got.Value || size < 37.5 || !stattest.Near(size, wantedSize, 0.025) {
			t.Errorf("%s: got %v, want about %s", vary, got.Setting, want)
		}
	}
}

func TestAGoalOutOfRangeOrACurveThatTurnsIsReported(t *testing.T) {
	if got := search(t, "objective.mean=1..27", "verdict.top_contact>=28", math.Abs, 0, 0); got.Value != nil || !got.Monotonic || got.Fails.Float != 27 {
		t.Errorf("out of range: %+v", got)
	}
	if got := search(t, "objective.mean=1..27", "verdict.top_contact>=0", math.Abs, 0, 0); *got.Value != 1 || len(got.Tried) != 4 {
		t.Errorf("met at once: %+v", got)
	}
	if got := search(t, "objective.mean=1..27", "verdict.top_contact<=2", func(v float64) float64 { return math.Abs(v - 9) }, 0, 0); got.Monotonic || !stattest.Near(*got.Value, 7.1, 0.02) {
		t.Errorf("a valley: %+v", got)
	}
}

func TestATimePastTheRunCountsOnlyWithinIt(t *testing.T) {
	p := result.GridPoint{Verdict: &result.Verdict{HalfExposedLeast: 90}, Scalars: setting.Value{}.With("rounds", setting.OfInt(100)).With("round_seconds", setting.OfInt(3600))}
	within, _ := ParseGoal("verdict.half_exposed_seconds>=3d")
	beyond, _ := ParseGoal("verdict.half_exposed_seconds>=5d")
	if r, err := read(within, p); err != nil || !meets(within, r.figure) || !r.clear(within) {
		t.Errorf("got %+v, %v", r, err)
	}
	if _, err := read(beyond, p); !fault.Is(err) {
		t.Errorf("got %v", err)
	}
}

func TestBadGoalsAndRangesAreFaults(t *testing.T) {
	for _, goal := range []string{"", "f", "f<1", "<=1", "verdict.top_contact<=nan", "verdict.top_contact<=3d", "verdict.top_contact>="} {
		if _, err := ParseGoal(goal); !fault.Is(err) {
			t.Errorf("%q: got %v", goal, err)
		}
	}
	for _, vary := range []string{"", "rounds", "rounds=1", "rounds=5..2", "rounds=1..", "rounds=a..b", "rounds=1..2h", "rounds=-1..2", "rounds=1..inf"} {
		if _, err := ParseSpan(vary, scenariotest.File(t, "single")); !fault.Is(err) {
			t.Errorf("%q: got %v", vary, err)
		}
	}
}

func TestATimeMustMeetItsGoalWithItsWholeRange(t *testing.T) {
	span, _ := ParseSpan("objective.mean=1..100", scenariotest.File(t, "single"))
	goal, _ := ParseGoal("verdict.half_exposed_rounds>=1000")
	s := Search{Span: span, Goal: goal, Measure: func(probes []Probe) (points []result.GridPoint, _ error) {
		for _, p := range probes {
			time := int(100 * p.Setting.Float)
			v := &result.Verdict{HalfExposedRounds: &time, HalfExposedLeast: time / 2, HalfExposedMost: new(time + 1)}
			points = append(points, result.GridPoint{Verdict: v, Scalars: setting.Value{}.With("rounds", setting.OfInt(20_000))})
		}
		return points, nil
	}}
	if got, err := s.Run(); err != nil || *got.Value < 20 || *got.Value > 22 || got.Fails.Float >= 10 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAValueThatMeetsTheGoalOnlyByChanceIsNotRecommended(t *testing.T) {
	got := search(t, "objective.mean=1..27", "verdict.top_contact>=0.999", func(v float64) float64 { return min(1, v/20) }, 0.1, 3)
	if last := got.Tried[len(got.Tried)-1]; got.Value != nil || !last.Doubtful {
		t.Errorf("got %+v", got)
	}
}
