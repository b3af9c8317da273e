package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/store/result"
)

func equal(t *testing.T, field string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-7*math.Abs(want)+1e-11) {
		t.Errorf("%s is %.10g, want %.10g", field, got, want)
	}
}

// uneven has unequal senders, of whom the last is silent, and too few rounds to name every contact.
const uneven = `single rounds=60 trials=3 traffic.senders=6 traffic.rate=[4,3,2,1,0.5,0] profiles.receivers=7 profiles.friends=3
	objective={kind="pmf",values=[0.5,0.25,0.125,0.05,0.04,0.035]} adversary.estimators=["lsda","clipped"] `

func TestErrorsMatchTheTwins(t *testing.T) {
	m := build(t, uneven)
	r, all := run(t, &Experiment{Model: m}), twins(t, m)
	for _, p := range r.Convergence {
		equal(t, "convergence lsda", p.Empirical["lsda"], mean(all, func(w *twin) float64 { return w.mse(w.lsda(p.Rounds)) }))
		equal(t, "convergence exact", *p.Exact, mean(all, func(w *twin) float64 { return w.exact(p.Rounds) }))
	}
	lsda := mean(all, func(w *twin) float64 { return w.mse(w.lsda(60)) })
	variance := 1.5 * mean(all, func(w *twin) float64 { return math.Pow(w.mse(w.lsda(60))-lsda, 2) })
	equal(t, "mse.empirical", r.MSE.Empirical["lsda"], lsda)
	equal(t, "mse.ci95", r.MSE.CI95["lsda"], 4.302652730*math.Sqrt(variance/3)) // Student's, from a table
	equal(t, "mse.theory.exact", *r.MSE.Theory.Exact, mean(all, func(w *twin) float64 { return w.exact(60) }))
	equal(t, "mse.blind", r.MSE.Blind, all[0].mse(mat.NewDense(6, 7, slices.Repeat([]float64{1.0 / 7}, 42))))
	equal(t, "entropy.message", *r.Entropy.Message, mean(all, func(w *twin) float64 { return w.entropy()[0] }))
	equal(t, "entropy.sender", *r.Entropy.Sender, mean(all, func(w *twin) float64 { return w.entropy()[1] }))
	if r.Strongest != "clipped" || len(r.Convergence) < 3 { // a projection on a set that holds the truth comes nearer to it
		t.Errorf("the strongest is %s, over %d points", r.Strongest, len(r.Convergence))
	}
}

func TestExposureMatchesTheTwins(t *testing.T) {
	m := build(t, uneven)
	e := &Experiment{Model: m}
	r, all := run(t, e), twins(t, m)
	blind, named := mat.NewDense(6, 7, slices.Repeat([]float64{1.0 / 7}, 42)), 0.0
	rows := e.refined.senders(m, r, "lsda")
	for i, row := range rows[:5] {
		equal(t, "a sender's rate", row.Rate, []float64{4, 3, 2, 1, 0.5}[i])
		equal(t, "a sender's blind error", row.Blind, all[0].errorOf(blind, i))
		equal(t, "a sender's error", row.Errors[0], mean(all, func(w *twin) float64 { return w.errorOf(w.lsda(60), i) }))
		equal(t, "a sender's top contact", row.TopContacts[0], mean(all, func(w *twin) float64 { return w.named(w.lsda(60), i) }))
		named += row.TopContacts[0] / 5
	}
	equal(t, "exposure.top_contact", r.Exposure.TopContact["lsda"], named)
	equal(t, "exposure.top_contact.blind", r.Exposure.TopContact["blind"], 1.0/7)
	previous := 0.0
	for _, exposed := range r.Exposure.MostExposed["lsda"] {
		row := rows[slices.Index(m.Scored.Senders, exposed.Sender)]
		if exposed.Error != row.Errors[0] || exposed.Blind != row.Blind || exposed.Rate != row.Rate || exposed.Error < previous {
			t.Errorf("%+v is out of order, or not %+v", exposed, row)
		}
		previous = exposed.Error
	}
	if len(r.Exposure.MostExposed["lsda"]) != 5 || named == 0 || named == 1 {
		t.Errorf("%d senders are listed, and %g are named", len(r.Exposure.MostExposed["lsda"]), named)
	}
}

func TestCountsMatchTheTwins(t *testing.T) {
	m := build(t, uneven)
	r := run(t, &Experiment{Model: m})
	var want result.Messages
	var delays []float64
	for _, w := range twins(t, m) {
		x, y, _ := w.matrices(60)
		want.Sent += int64(mat.Sum(x))
		want.Delivered += int64(mat.Sum(y))
		for k, count := range w.tally.Delays {
			delays = append(delays, slices.Repeat([]float64{float64(k)}, int(count))...)
		}
	}
	want.InFlight = want.Sent - want.Delivered
	if r.Messages != want || int64(len(delays)) != want.Sent {
		t.Errorf("got %+v and %d delays, want %+v", r.Messages, len(delays), want)
	}
	slices.Sort(delays)
	n, average, distance := float64(len(delays)), 0.0, 0.0
	for k, p := range m.Net.Achieved {
		from, _ := slices.BinarySearch(delays, float64(k))
		to, _ := slices.BinarySearch(delays, float64(k+1))
		equal(t, "delay.measured.pmf", r.Delay.Measured.PMF[k], float64(to-from)/n)
		average += float64(k*(to-from)) / n
		distance += math.Abs(p-float64(to-from)/n) / 2
	}
	equal(t, "delay.measured.mean", r.Delay.Measured.Mean, average)
	equal(t, "delay.measured.p95", float64(r.Delay.Measured.P95), delays[int(0.95*n)])
	equal(t, "delay.measured.p99", float64(r.Delay.Measured.P99), delays[int(0.99*n)])
	equal(t, "measured_vs_achieved", *r.Delay.TotalVariation.MeasuredVsAchieved, distance)
}

func TestTheRankIsTheLeastOfAnyTrial(t *testing.T) {
	m := build(t, uneven+"trials=8 traffic.rate=[4,3,2,0.03,0.03,0.03]")
	r := run(t, &Experiment{Model: m})
	var ranks []int
	var silent [][]string
	for _, w := range twins(t, m) {
		_, rank := w.solver(60)
		x, _, _ := w.matrices(60)
		ranks = append(ranks, rank)
		silent = append(silent, slices.DeleteFunc(slices.Clone(m.Scored.Senders), func(name string) bool { return mat.Sum(x.ColView(slices.Index(m.Scored.Senders, name))) > 0 }))
	}
	least := slices.Index(ranks, slices.Min(ranks))
	if least == 0 || *r.Rank != ranks[least] || !slices.Equal(r.Confounded, silent[least]) {
		t.Errorf("got rank %d and %v, from the ranks %v and %v", *r.Rank, r.Confounded, ranks, silent)
	}
}

func TestTheOverheadCountsBothKindsOfDummy(t *testing.T) {
	r := run(t, &Experiment{Model: build(t, uneven+"cover.sender_rate=5 cover.network_rate=1")})
	for field, pair := range map[string][2]float64{
		"sender_dummies": {float64(*r.Cover.SenderDummies), 5 * 6 * 60 * 3}, "network_dummies": {float64(*r.Cover.NetworkDummies), 7 * 60 * 3},
		"overhead": {r.Cover.Overhead * float64(r.Messages.Sent), 37 * 60 * 3},
	} {
		if math.Abs(pair[0]-pair[1]) > 4*math.Sqrt(pair[1]) {
			t.Errorf("%s comes to %g dummies, want about %g", field, pair[0], pair[1])
		}
	}
}

// failing is least squares with an error.
type failing struct{ err error }

func (f failing) Estimate(e *adversary.Evidence) (*mat.Dense, error) {
	p, _ := adversary.LSDA{}.Estimate(e)
	return p, f.err
}

func TestAnEstimatorsErrorsAreToldApart(t *testing.T) {
	m := build(t, uneven)
	m.Estimators[0] = &attack.Kind{Name: "lsda", Cost: attack.Kinds[0].Cost, Estimator: failing{fmt.Errorf("%w: tired", adversary.ErrNotConverged)}}
	if warnings := strings.Join(run(t, &Experiment{Model: m}).Warnings, " "); !strings.Contains(warnings, "lsda estimator did not converge in 3 trials") || strings.Contains(warnings, "clipped") {
		t.Errorf("got %s", warnings)
	}
	broken := errors.New("broken")
	for _, m.Rounds = range []int{60, 2} { // within the curve, and at its end
		m.Estimators[0] = &attack.Kind{Name: "lsda", Cost: attack.Kinds[0].Cost, Estimator: failing{broken}}
		if _, err := (&Experiment{Model: m}).Run(context.Background()); !errors.Is(err, broken) {
			t.Errorf("%d rounds: got %v", m.Rounds, err)
		}
	}
}

func TestTheCurveOfTopContactsMatchesTheTwins(t *testing.T) {
	// Bayes makes the curve fine. The silent sender is left out, since its row would tie.
	m := build(t, uneven+`trials=5 traffic.senders=5 traffic.rate=[4,3,2,2,1] adversary.estimators=["lsda","bayes"]`)
	e := &Experiment{Model: m}
	r, all := run(t, e), twins(t, m)
	curve := slices.DeleteFunc(slices.Clone(r.Convergence), func(p result.Point) bool { return p.Rounds < 6 }) // before, some estimates tie
	// stays is 1 if the contact is named at this point and at all later ones.
	stays := func(w *twin, k, sender int) float64 {
		for _, p := range curve[k:] {
			if w.named(w.lsda(p.Rounds), sender) == 0 {
				return 0
			}
		}
		return 1
	}
	interval := func(figure func(*twin) float64) float64 {
		average := mean(all, figure)
		return 2.776445105 * math.Sqrt(mean(all, func(w *twin) float64 { return math.Pow(figure(w)-average, 2) })/4)
	}
	overSenders := func(figure func(w *twin, sender int) float64) func(*twin) float64 {
		return func(w *twin) float64 {
			return (figure(w, 0) + figure(w, 1) + figure(w, 2) + figure(w, 3) + figure(w, 4)) / 5
		}
	}
	for k, p := range curve {
		named := overSenders(func(w *twin, i int) float64 { return w.named(w.lsda(p.Rounds), i) })
		equal(t, "top_contact", p.TopContact["lsda"], mean(all, named))
		equal(t, "top_contact_ci95", p.TopContactCI95["lsda"], interval(named))
		equal(t, "ci95", p.CI95["lsda"], interval(func(w *twin) float64 { return w.mse(w.lsda(p.Rounds)) }))
		equal(t, "exposed", p.Exposed["lsda"], mean(all, overSenders(func(w *twin, i int) float64 { return stays(w, k, i) })))
	}
	timed := 0
	for i, row := range e.refined.senders(m, r, "lsda") {
		want := result.Contact{Named: m.Users.Receivers[floats.MaxIdx(mat.Row(nil, i, all[0].lsda(60)))], True: m.Users.Receivers[floats.MaxIdx(mat.Row(nil, i, m.Scored.Truth))]}
		share := func(k int) float64 { return mean(all, func(w *twin) float64 { return stays(w, k, i) }) }
		for k := len(curve) - 1; k > 0 && share(k) > 0.5; k-- {
			before, here := float64(curve[k-1].Rounds), float64(curve[k].Rounds)
			logTime := math.Log(before) + math.Log(here/before)*(0.5-share(k-1))/(share(k)-share(k-1))
			want.ExposedAfter = new(int(max(before+1, math.Exp(logTime))))
			want.ExposedBy = &curve[k].Rounds
		}
		if want.ExposedAfter != nil {
			timed++
		}
		if !reflect.DeepEqual(row.Contact, want) {
			t.Errorf("sender %d: got %+v, want %+v", i, row.Contact, want)
		}
	}
	if timed == 0 || len(curve) < 12 {
		t.Errorf("%d senders are exposed, over %d points", timed, len(curve))
	}
}

func TestRoundingClaimsNoConfoundedSenders(t *testing.T) {
	m := build(t, `single rounds=200 adversary.estimators=lsda topology={kind="cascade",nodes=5,delay={kind="geometric",mean=10}}`)
	r, c := run(t, &Experiment{Model: m}), m.Check()
	_, _, z := twins(t, m)[0].matrices(200)
	var svd mat.SVD
	svd.Factorize(z, mat.SVDNone)
	if *r.Rank != svd.Rank(1e-14) || len(r.Confounded) > 0 || !r.MSE.Theory.LowerBound || !strings.Contains(strings.Join(r.Warnings, " "), "only lower bounds") {
		t.Errorf("got rank %d, %v and %q; the SVD has rank %d", *r.Rank, r.Confounded, r.Warnings, svd.Rank(1e-14))
	}
	if !c.MSE.Theory.LowerBound || c.PrivacyKept != nil {
		t.Errorf("check has %+v, and keeps %v", c.MSE.Theory, c.PrivacyKept)
	}
}

func TestAddedPointsMatchTheTwins(t *testing.T) {
	m := build(t, uneven+"rounds=400 trials=5 traffic.senders=5 traffic.rate=[4,3,2,2,1] cover.network_rate=0 adversary.estimators=lsda")
	r, all := run(t, &Experiment{Model: m}), twins(t, m)
	if len(r.Convergence) <= len(m.Plan().Milestones()) {
		t.Fatalf("no point was added to %v", m.Plan().Milestones())
	}
	stayed := slices.Repeat([]float64{1}, 5*len(all))
	for _, p := range slices.Backward(r.Convergence) {
		for k := range stayed {
			w := all[k/5]
			stayed[k] *= w.named(w.lsda(p.Rounds), k%5)
		}
		equal(t, fmt.Sprint("exposed at ", p.Rounds), p.Exposed["lsda"], floats.Sum(stayed)/float64(len(stayed)))
	}
}
