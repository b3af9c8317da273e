package verdict

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"mixsim/internal/config/setting"
	"mixsim/internal/store/result"
)

// attacked has 100 active senders, and points at 10, 20, 40, 80 and 160 rounds.
// Each estimator has an error, and its exposed shares, of which the last is what it names.
func attacked(name string, trials int, errors map[string]float64, exposed map[string][5]float64) *result.Run {
	r := &result.Run{MSE: result.MSE{Blind: 200, Empirical: errors}, Exposure: result.Exposure{TopContact: map[string]float64{}}}
	r.Setup = result.Setup{Name: name, Trials: trials, Rounds: 160, Rates: append(slices.Repeat([]float64{1}, 100), 0)}
	for k := range 5 {
		p := result.Point{Rounds: 10 << k, Exposed: map[string]float64{}}
		for name, shares := range exposed {
			p.Exposed[name], r.Exposure.TopContact[name] = shares[k], shares[k]
		}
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
	if want := "bayes 0.25 sda 0.8 40 2400 10 80 [clipped constrained popularity likelihood]"; got != want {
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
	if c := Compare([]*result.Run{weak, strong}, nil); len(c.Leaders) != 2 || len(c.Notes) != 1 {
		t.Errorf("got %v and %q", c.Leaders, c.Notes)
	}
}

func TestOneSenderGivesTheTimeNoRange(t *testing.T) {
	r := attacked("a", 1, map[string]float64{"lsda": 1}, map[string][5]float64{"lsda": {0, 0, 1, 1, 1}})
	r.Rates = r.Rates[:1]
	if v := Of(r, r.Estimators()); *v.HalfExposedRounds != 40 || v.HalfExposedLeast != 0 || v.HalfExposedMost != nil {
		t.Errorf("got %+v", v)
	}
}
