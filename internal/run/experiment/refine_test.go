package experiment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

func TestSolvingFewPointsGivesTheVerdictOfAll(t *testing.T) {
	t.Parallel()
	const people = "single trials=3 traffic.senders=20 profiles.receivers=210 profiles.friends=4 "
	for n, line := range []string{
		people + "rounds=600 traffic.rate=0.3",
		people + "rounds=200 traffic.rate=1 adversary.links=true",
		"trace trials=2",
		people + "rounds=3000 traffic.rate=0.1 trials=1 adversary.targets=1 profiles.receivers=2100 adversary.estimators=likelihood",
	} {
		if n > 0 && !stattest.Full() {
			break
		}
		few, all := run(t, &Experiment{Model: build(t, line)}), run(t, &Experiment{Model: build(t, line+" adversary.every_point=true")})
		a, b := few.Verdict, all.Verdict
		if a.TopContact != b.TopContact || *a.ErrorShare != *b.ErrorShare {
			t.Errorf("%s: got %+v, and from every point %+v", line, a, b)
		}
		// A miss that is skipped can only bring the time forward.
		time, whole := float64(*a.HalfExposedRounds), float64(*b.HalfExposedRounds)
		if time > 1.1*whole || time < float64(b.HalfExposedLeast) || a.HalfExposedLeast > *b.HalfExposedRounds {
			t.Errorf("%s: half are exposed after %g rounds (at least %d), and by every point after %g", line, time, a.HalfExposedLeast, whole)
		}
		if s := b.SinceFirst; s != nil && float64(*a.SinceFirst.Rounds) > 1+1.2*float64(*s.Rounds) {
			t.Errorf("%s: %d rounds since the first message, and by every point %d", line, *a.SinceFirst.Rounds, *s.Rounds)
		}
		if few.Targets == 1 && time != whole || *b.HalfExposedRounds > *cmp.Or(a.HalfExposedMost, &few.Rounds) {
			t.Errorf("%s: got %g rounds (at most %v), and by every point %g", line, time, a.HalfExposedMost, whole)
		}
		k := slices.IndexFunc(few.Convergence, func(p result.Point) bool { return p.Rounds >= *a.HalfExposedRounds })
		if !few.Convergence[k].Solved(a.Quickest) || !few.Convergence[k-1].Solved(a.Quickest) {
			t.Errorf("%s: the time rests on an interpolated point of %s", line, a.Quickest)
		}
		if few.Targets == 1 && slices.ContainsFunc(few.Convergence[k:], func(p result.Point) bool { return !p.Solved(a.Quickest) }) {
			t.Errorf("%s: a later miss could be skipped", line)
		}
		compareCurves(t, few, all)
		for i, e := range few.Exposure.MostExposed[a.Namer] {
			exact := all.Exposure.MostExposed[a.Namer][i]
			if e.ExposedAfter != nil && (float64(*e.ExposedAfter) > 1+1.1*float64(*exact.ExposedAfter) || *e.ExposedBy < *e.ExposedAfter) {
				t.Errorf("%s: %s is exposed from %d to %d, and by every point at %d", line, e.Sender, *e.ExposedAfter, *e.ExposedBy, *exact.ExposedAfter)
			}
		}
	}
}

// compareCurves expects a solved point to have the whole curve's figures, and any other to lie on the line between two.
func compareCurves(t *testing.T, few, all *result.Run) {
	skipped := 0
	for _, name := range few.Estimators() {
		solved := slices.DeleteFunc(slices.Clone(few.Convergence), func(p result.Point) bool { return !p.Solved(name) })
		for _, p := range few.Convergence {
			next := slices.IndexFunc(solved, func(q result.Point) bool { return q.Rounds >= p.Rounds })
			named, mse := p.TopContact[name], p.Empirical[name]
			if k := slices.IndexFunc(all.Convergence, func(q result.Point) bool { return q.Rounds == p.Rounds }); p.Solved(name) && k >= 0 {
				named, mse = all.Convergence[k].TopContact[name], all.Convergence[k].Empirical[name]
			} else if !p.Solved(name) {
				from, to := solved[next-1], solved[next]
				part := math.Log(float64(p.Rounds)/float64(from.Rounds)) / math.Log(float64(to.Rounds)/float64(from.Rounds))
				named = (1-part)*from.TopContact[name] + part*to.TopContact[name]
				mse = from.Empirical[name] * math.Pow(to.Empirical[name]/from.Empirical[name], part)
				skipped++
			}
			if !stattest.Near(p.TopContact[name], named, 1e-12) || !stattest.Near(p.Empirical[name], mse, 1e-9*mse) {
				t.Errorf("%s after %d rounds: got %g and %g, want %g and %g", name, p.Rounds, p.TopContact[name], p.Empirical[name], named, mse)
			}
		}
	}
	if skipped == 0 && few.Trace == nil || slices.ContainsFunc(all.Convergence, func(p result.Point) bool { return p.Interpolated != nil }) {
		t.Errorf("%d estimates were spared at %d points, or every_point spared some", skipped, len(few.Convergence))
	}
}

func TestProgressRisesThroughEachExperimentOfABatch(t *testing.T) {
	t.Parallel()
	var shares []float64
	var models []*model.Model
	batch := Batch{
		Build: func(i int) (*model.Model, error) { return models[i], nil },
		Do:    func(_ int, e *Experiment) error { _, err := e.Run(context.Background()); return err },
		Ended: func(_ int, err error) {
			if err != nil {
				t.Error(err)
			}
		},
		Progress: func(_ int, share float64) { shares = append(shares, share) },
	}
	for _, trials := range []int{2, 6} {
		models = append(models, build(t, fmt.Sprint("single"+tiny+"rounds=400 traffic.rate=0.1 trials=", trials)))
		seconds, replays := models[len(models)-1].Seconds()
		batch.Seconds = append(batch.Seconds, seconds+replays)
	}
	if err := batch.Run(context.Background()); err != nil {
		t.Fatal(err)
	}
	if !stattest.Near(batch.Seconds[1], 3*batch.Seconds[0], 1e-9) || !slices.IsSorted(shares) || !stattest.Near(shares[len(shares)-1], 1, 1e-9) {
		t.Errorf("work of %g seconds has the shares %.2f", batch.Seconds, shares)
	}
	// Only the allowance for replays that were not needed comes as a leap.
	if last := shares[len(shares)-2]; last < 0.6 || len(slices.Compact(shares)) < 100 {
		t.Errorf("the shares reach %.2f in %d steps", last, len(shares))
	}
}
