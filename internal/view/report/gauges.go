package report

import (
	"mixsim/internal/config/attack"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// gauge is a figure of a sweep's points that gets a chart.
type gauge struct {
	file, title, series, caption string
	axis                         figure.Axis
	read                         func(result.GridPoint) reading
}

// reading is nil in what a point lacks.
type reading struct {
	value, half, theory *float64
	scale               float64
}

func (r reading) put(values map[float64]float64, x float64, y *float64) {
	if y != nil {
		values[x] = r.scale * *y
	}
}

// gauges has no raw error, which grows with the square of the rates.
func gauges(s *result.Sweep) []gauge {
	logShare := shareAxis
	logShare.Log = true
	return []gauge{
		{"", "Top contacts named", "strongest adversary", "By the adversary that names most; less is more private. A bar is the 95% margin for chance.", namedAxis, func(p result.GridPoint) reading {
			return reading{value: &p.Verdict.TopContact, half: &p.Verdict.TopContactMargin, scale: 100}
		}},
		{"-bound", "Bound on the top contacts named", "any adversary", words.BoundLegend + " A bar is its 95% margin.", namedAxis, bound},
		timeGauge(s),
		{"-error", "Least error", "strongest adversary", "Of any adversary; more is more private. " + intervalNote, shareAxis, func(p result.GridPoint) reading {
			return reading{value: p.Verdict.ErrorShare, half: p.Verdict.ErrorShareCI95, scale: 100}
		}},
		{"-links", "Entropy on the links", "observer of every link", "Of which packet a message is as it leaves; more is more private. The table marks those that are upper bounds.", figure.Axis{Label: "entropy (bits)"}, func(p result.GridPoint) reading {
			return reading{value: p.Figure("links.entropy"), half: p.Figure("links.entropy_ci95"), scale: 1}
		}},
		{"-" + attack.Theorised, "Least squares", "least squares", "The one adversary with a theory. It is seldom the strongest.", logShare, func(p result.GridPoint) reading {
			blind := p.Figure("mse.blind")
			if p.Verdict.ErrorShare == nil || blind == nil {
				return reading{}
			}
			return reading{p.Figure("mse.empirical." + attack.Theorised), p.Figure("mse.ci95." + attack.Theorised), p.Figure("mse.theory.exact"), 100 / *blind}
		}},
	}
}

func bound(p result.GridPoint) reading {
	return reading{value: p.Figure("verdict.bound.top_contact"), half: p.Figure("verdict.bound.top_contact_margin"), scale: 100}
}

func timeGauge(s *result.Sweep) gauge {
	key, longest, clock := "verdict.half_exposed_seconds", 0.0, words.Clock{Round: new(1.0)}
	if !timed(s) {
		key, clock = "verdict.half_exposed_rounds", words.Clock{}
	}
	for _, p := range s.Points {
		if time := p.Figure(key); time != nil {
			longest = max(longest, *time)
		}
	}
	unit, scale := clock.Unit(longest)
	return gauge{
		"-time", "Time to exposure", "strongest adversary", "Until half of the senders are exposed; more is more private. A point is missing where the run ends before that.",
		figure.Axis{Label: unit + " until half are exposed", Log: true},
		func(p result.GridPoint) reading { return reading{value: p.Figure(key), scale: scale} },
	}
}
