package report

import (
	"math"

	"mixsim/internal/config/attack"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// gauge is a figure of a sweep's points that gets a chart.
type gauge struct {
	file, field, title, series, caption string
	axis                                figure.Axis
	read                                func(result.GridPoint) reading
	style                               *figure.Style // of a lone line, if it is one estimator's
}

// reading is nil in what a point lacks.
type reading struct {
	value, half, theory *float64
	span                *[2]float64 // in place of half, where that is not symmetric
	scale               float64
}

func (r reading) draw(s *figure.Series, x float64) {
	r.put(s.Values, x, r.value)
	r.put(s.Halves, x, r.half)
	if r.span != nil {
		s.Ranges[x] = [2]float64{r.scale * r.span[0], r.scale * r.span[1]}
	}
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
	const strongest = "strongest adversary"
	byFields := func(value, half string, scale float64) func(result.GridPoint) reading {
		return func(p result.GridPoint) reading {
			return reading{value: p.Figure(value), half: p.Figure(half), scale: scale}
		}
	}
	return []gauge{{
		field: "verdict.top_contact", title: "Top contacts named", series: strongest, axis: namedAxis,
		caption: "By the attack that names most; less is more private. A bar is the 95% margin for chance.",
		read: func(p result.GridPoint) reading {
			return reading{value: &p.Verdict.TopContact, half: &p.Verdict.TopContactMargin, scale: 100}
		},
	}, {
		file: "-bound", field: "verdict.bound.top_contact", title: "Bound on the top contacts named", series: "any adversary", axis: namedAxis,
		caption: words.BoundLegend + " A bar is its 95% margin.",
		read:    byFields("verdict.bound.top_contact", "verdict.bound.top_contact_margin", 100),
	}, timeGauge(s), {
		file: "-error", field: "verdict.error_share", title: "Least error", series: strongest, axis: shareAxis,
		caption: "Of any attack; more is more private. " + intervalNote,
		read: func(p result.GridPoint) reading {
			return reading{value: p.Verdict.ErrorShare, half: p.Verdict.ErrorShareCI95, scale: 100}
		},
	}, {
		file: "-links", field: "links.entropy", title: "Entropy on the links", series: "observer of every link", axis: figure.Axis{Label: "entropy (bits)"},
		caption: "Of which packet a message is as it leaves; more is more private. The table marks those that are upper bounds.",
		read:    byFields("links.entropy", "links.entropy_ci95", 1),
	}, {
		file: "-" + attack.Theorised, title: "Least squares", series: "least squares", axis: logShare, read: leastSquares,
		caption: "The one attack whose error has a formula. It is seldom the strongest.",
		style:   &figure.Style{Color: styleOf(attack.Theorised).Color, Width: 1.5, Points: true},
	}}
}

func leastSquares(p result.GridPoint) reading {
	blind := p.Figure("mse.blind")
	if p.Verdict.ErrorShare == nil || blind == nil {
		return reading{}
	}
	return reading{
		value: p.Figure("mse.empirical." + attack.Theorised), half: p.Figure("mse.ci95." + attack.Theorised),
		theory: p.Figure("mse.theory.exact"), scale: 100 / *blind,
	}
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
	read := func(p result.GridPoint) reading {
		r, v := reading{value: p.Figure(key), scale: scale}, p.Verdict
		if r.value != nil && v.HalfExposedLeast > 0 {
			round, most := *r.value/float64(*v.HalfExposedRounds), math.Inf(1)
			if v.HalfExposedMost != nil {
				most = float64(*v.HalfExposedMost)
			}
			r.span = &[2]float64{round * float64(v.HalfExposedLeast), round * most}
		}
		return r
	}
	return gauge{
		file: "-time", field: key, title: "Time to exposure", series: "strongest adversary", read: read,
		caption: "Until half of the senders are exposed; more is more private. A bar is the 95% range for chance, and is open " +
			"where that goes past the run's end. A point is missing where the run ends before half are exposed.",
		axis: figure.Axis{Label: unit + " until half are exposed", Log: true},
	}
}
