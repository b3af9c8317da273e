package verdict

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"mixsim/internal/config/setting"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

// attacked has 100 active senders, and points at 10, 20, 40, 80 and 160 rounds.
// Each estimator has an error, and its exposed shares, of which the last is what it names.
func attacked(name string, trials int, errors map[string]float64, exposed map[string][5]float64) *result.Run {
	r := &result.Run{MSE: result.MSE{Blind: 200, Empirical: errors}, Exposure: result.Exposure{TopContact: map[string]float64{}}}
	r.Setup = result.Setup{Name: name, Trials: trials, Rounds: 160, Rates: append(slices.Repeat([]float64{1}, 100), 0)}
	for k := range 5 {
		p := result.Point{Rounds: 10 << k, Exposed: map[string]float64{}}
		p.TopContact = p.Exposed
		for name, shares := range exposed {
			p.Exposed[name], r.Exposure.TopContact[name] = shares[k], shares[k]
		}
		p.Empirical = errors
		r.Convergence = append(r.Convergence, p)
	}
	r.Scenario = setting.Value{}.With("adversary", setting.Value{}.With("estimators", setting.OfList(slices.Sorted(maps.Keys(errors)), setting.OfText)))
	return r
}

func TestTheVerdictTakesEachFigureFromTheBestAtIt(t *testing.T) {
	r := attacked("a", 1, map[string]float64{"bayes": 50, "lsda": 900, "sda": 950}, map[string][5]float64{
		"bayes": {0.6, 0.6, 0.6, 0.6, 0.7}, "lsda": {0, 0, 0, 0.5, 0.8}, "sda": {0.3, 0.45, 0.55, 0.65, 0.8},
	})
	r.RoundSeconds = new(60.0)
	v := Of(r, r.Estimators())
	got := fmt.Sprint(v.Adversary, " ", *v.ErrorShare, " ", v.Namer, " ", v.TopContact, *v.HalfExposedRounds, *v.HalfExposedSeconds, v.HalfExposedLeast, *v.HalfExposedMost, v.LeftOut)
	// Bayes has 0.6 at the first point, so 0.5 at 5/6 of its 10 rounds. The gap is too wide for a narrower range.
	if want := "bayes 0.25 sda 0.8 8 480 0 10 [clipped constrained popularity likelihood matching]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	// Agresti and Coull's interval for 80 of 100 runs from 0.7104 to 0.8674.
	if math.Abs(v.TopContactMargin-0.0785) > 1e-4 {
		t.Errorf("the margin is %g", v.TopContactMargin)
	}
}

func TestWhatDoesNotApplyIsNull(t *testing.T) {
	r := attacked("a", 1, map[string]float64{"lsda": 1}, map[string][5]float64{"lsda": {0, 0, 0.1, 0.3, 0.49}})
	r.MSE.Blind = 0
	if v := Of(r, r.Estimators()); v.ErrorShare != nil || v.HalfExposedRounds != nil || v.HalfExposedMost != nil || v.HalfExposedLeast != 80 {
		t.Errorf("got %+v", v)
	}
}

func TestOnlyAClearLeadWins(t *testing.T) {
	one := func(name string, trials int, share, half float64, exposed [5]float64) *result.Run {
		r := attacked(name, trials, map[string]float64{"bayes": 200 * share}, map[string][5]float64{"bayes": exposed})
		if trials > 1 {
			r.MSE.CI95 = map[string]float64{"bayes": 200 * half}
		}
		return r
	}
	soon, late := [5]float64{0, 1, 1, 1, 1}, [5]float64{0, 0, 0, 0, 1}
	heavy, slow := one("heavy", 1, 0.01, 0, soon), one("slow", 1, 0.1, 0, soon)
	heavy.MSE = result.MSE{Blind: 2e6, Empirical: map[string]float64{"bayes": 2e4}}
	hasty := one("hasty", 1, 0.1, 0, late)
	slow.RoundSeconds, hasty.RoundSeconds = new(3600.0), new(1.0)
	for want, runs := range map[string][]*result.Run{
		"[few heavy] [few]":       {heavy, one("few", 1, 0.9, 0, [5]float64{4: 0.2})},
		"[less more] [less more]": {one("more", 1, 0.9, 0, [5]float64{4: 0.25}), one("less", 1, 0.5, 0, [5]float64{4: 0.2})},
		"[less more] [less]":      {one("more", 50, 0.9, 0, [5]float64{4: 0.25}), one("less", 50, 0.5, 0, [5]float64{4: 0.2})},
		"[late soon] [late]":      {one("soon", 1, 0.2, 0, soon), one("late", 1, 0.1, 0, late)},
		"[slow hasty] [slow]":     {hasty, slow},
		"[far near] [far]":        {one("near", 4, 0.1, 0.01, soon), one("far", 4, 0.2, 0.01, soon)},
		"[far near] [far near]":   {one("near", 4, 0.1, 0.06, soon), one("far", 4, 0.2, 0.06, soon)},
		"[a b] [a b]":             {one("b", 1, 0.1, 0, soon), one("a", 1, 0.2, 0, soon)},
	} {
		if c := Compare(runs, nil); fmt.Sprint(c.Ranking, c.Leaders) != want {
			t.Errorf("got %v %v, want %s", c.Ranking, c.Leaders, want)
		}
	}
}

func TestAWeakerAttackMakesNoWinner(t *testing.T) {
	weak := attacked("weak", 1, map[string]float64{"lsda": 400}, map[string][5]float64{"lsda": {4: 0.1}})
	strong := attacked("strong", 1, map[string]float64{"lsda": 400, "bayes": 2}, map[string][5]float64{"lsda": {4: 0.1}, "bayes": {4: 1}})
	if c := Compare([]*result.Run{weak, strong}, nil); len(c.Leaders) != 2 || len(c.Remarks) != 1 {
		t.Errorf("got %v and %v", c.Leaders, c.Remarks)
	}
}

func TestOneSenderGivesTheTimeNoRange(t *testing.T) {
	r := attacked("a", 1, map[string]float64{"lsda": 1}, map[string][5]float64{"lsda": {0, 0, 1, 1, 1}})
	r.Rates = r.Rates[:1]
	if v := Of(r, r.Estimators()); *v.HalfExposedRounds != 28 || v.HalfExposedLeast != 0 || v.HalfExposedMost != nil {
		t.Errorf("got %+v", v)
	}
}

func TestTheTimeLiesBetweenThePoints(t *testing.T) {
	r := attacked("a", 1, map[string]float64{"lsda": 1}, map[string][5]float64{"lsda": {0, 0.1, 0.3, 0.7, 1}})
	if v := Of(r, r.Estimators()); *v.HalfExposedRounds != 56 || v.HalfExposedLeast != 40 || *v.HalfExposedMost != 80 { // √(40·80) is 56.6
		t.Errorf("in a wide gap: got %+v", v)
	}
	r.Convergence[2].Rounds, r.Convergence[3].Rounds, r.Convergence[4].Rounds = 1000, 1200, 1400
	// The doubt of 100 cases is 0.0962, so the three times are 1,000 × 1.2 to the powers 0.26, 0.5 and 0.74.
	if v := Of(r, r.Estimators()); *v.HalfExposedRounds != 1095 || v.HalfExposedLeast != 1048 || *v.HalfExposedMost != 1145 {
		t.Errorf("in a narrow gap: got %+v after %d rounds", v, *v.HalfExposedRounds)
	}
}

func TestTheRangeOfTheTimeStartsWhereEnoughAreFirstNamed(t *testing.T) {
	r := attacked("a", 1, map[string]float64{"lsda": 1}, map[string][5]float64{"lsda": {0, 0, 0, 0.2, 1}})
	r.Convergence[2].TopContact = map[string]float64{"lsda": 0.5} // a run of 40 rounds would call them exposed
	if v := Of(r, r.Estimators()); v.HalfExposedLeast != 20 {
		t.Errorf("got %+v", v)
	}
}

func TestACommonSeedGivesThePairedStudentInterval(t *testing.T) {
	errors := [][]float64{{40, 60, 50, 70}, {45, 63, 56, 74}}
	var runs []*result.Run
	for i, byTrial := range errors {
		mean, deviation := stat.MeanStdDev(byTrial, nil)
		r := attacked(fmt.Sprint(i), 4, map[string]float64{"lsda": mean}, map[string][5]float64{"lsda": {4: 0.2}})
		r.MSE.CI95 = map[string]float64{"lsda": 3.182446 * deviation / 2}
		r.MSE.ByTrial = map[string][]float64{"lsda": byTrial}
		r.Exposure.FromPoint = map[string][][]byte{"lsda": {make([]byte, 101)}}
		runs = append(runs, r)
	}
	// The differences are 5, 3, 6 and 4, with a deviation of 1.291. Student's quantile of 1 − 0.05/6 is 4.857.
	c := Compare(runs, nil)
	d := c.Standings[1].Difference
	if !d.Paired || !stattest.Near(*d.ErrorShare.Value, -4.5/200, 1e-9) || !stattest.Near(*d.ErrorShare.Most-*d.ErrorShare.Value, 4.857*1.291/2/200, 1e-3) || len(c.Leaders) != 1 {
		t.Errorf("got %g to %g, and the leaders %v", *d.ErrorShare.Least, *d.ErrorShare.Most, c.Leaders)
	}
	runs[1].Seed++
	if c := Compare(runs, nil); c.Standings[1].Difference.Paired || len(c.Leaders) != 2 {
		t.Errorf("under two seeds the leaders are %v", c.Leaders)
	}
}

func TestALongerRunIsCutBetweenItsPoints(t *testing.T) {
	long := attacked("long", 1, map[string]float64{"lsda": 1}, map[string][5]float64{"lsda": {0, 0.1, 0.3, 0.9, 1}})
	for k := range long.Convergence {
		long.Convergence[k].Empirical = map[string]float64{"lsda": 1600 / float64(long.Convergence[k].Rounds)}
	}
	long.RoundSeconds = new(2.0)
	v := Extent{Rounds: 56, Round: 1}.Standing(long, []string{"lsda"}).verdict
	// 28 of its rounds lie 0.4854 of the way from 20 to 40, by the logarithm.
	if !stattest.Near(v.TopContact, 0.1971, 1e-3) || !stattest.Near(*v.ErrorShare, 1600.0/28/200, 1e-9) || v.HalfExposedRounds != nil || v.TopContactMargin < 0.2 {
		t.Errorf("got %+v", v)
	}
}

func TestTheSameSendersFallingFirstNarrowsTheRatioOfTheTimes(t *testing.T) {
	a := attacked("a", 1, map[string]float64{"lsda": 1}, map[string][5]float64{"lsda": {0, 0.1, 0.3, 0.7, 1}})
	b := attacked("b", 1, map[string]float64{"lsda": 2}, map[string][5]float64{"lsda": {0, 0.1, 0.3, 0.7, 1}})
	from := slices.Concat(slices.Repeat([]byte{3}, 50), slices.Repeat([]byte{4}, 51))
	a.Exposure.FromPoint = map[string][][]byte{"lsda": {from}}
	b.Exposure.FromPoint = a.Exposure.FromPoint
	// Each time is 56, from 40 to 80. With half a case added to each outcome, the correlation is 50/51.
	down, up := 2.394/1.96*math.Log(56.0/40), 2.394/1.96*math.Log(80.0/56)
	want := math.Exp(math.Sqrt(down*down + up*up - 2*50.0/51*down*up))
	if got := Compare([]*result.Run{a, b}, nil).Standings[1].Difference.TimeRatio; *got.Value != 1 || !stattest.Near(*got.Most, want, 1e-4) {
		t.Errorf("got up to %g, want %g", *got.Most, want)
	}
}
