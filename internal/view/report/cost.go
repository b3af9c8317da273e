package report

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat"

	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// cost is what users pay for their privacy.
type cost struct {
	file, name, label string
	of                func(result.GridPoint) float64
}

func costs(s *result.Sweep) []cost {
	latency := func(p result.GridPoint) float64 { return *cmp.Or(p.MeanDelay(), new(0.0)) }
	clock, inRounds := words.Clock{}, latency
	if timed(s) {
		clock.Round = new(1.0)
		latency = func(p result.GridPoint) float64 { return inRounds(p) * *p.Figure("round_seconds") }
	}
	longest := 0.0
	for _, i := range s.Ranking {
		longest = max(longest, latency(s.Points[i]))
	}
	unit, scale := clock.Unit(longest)
	return []cost{
		{"latency", "latency", "mean delay (" + unit + ")", func(p result.GridPoint) float64 { return scale * latency(p) }},
		{"overhead", "cover traffic", "dummies (% of the real messages)", func(p result.GridPoint) float64 {
			return 100 * *cmp.Or(p.Figure("cover.overhead"), new(0.0))
		}},
	}
}

// timed reports whether every finished point's rounds have a length.
func timed(s *result.Sweep) bool {
	return !slices.ContainsFunc(s.Points, func(p result.GridPoint) bool { return p.Verdict != nil && p.Figure("round_seconds") == nil })
}

// chartOf names that of a gauge along an axis.
type chartOf struct {
	axis  int
	gauge string // its file
}

// costSection draws privacy against each cost, along the key that moves it most. Where the
// cost only follows that key in a line, it also returns the key's charts, which would look the same.
func costSection(s *result.Sweep) (sec section, same []chartOf) {
	sec.Title = "Privacy against its cost"
	for _, c := range costs(s) {
		var steepest slice
		most := 0.05 // less is the chance in a measured cost
		for k := range s.Axes.Fields {
			if v := newSlice(s, k); v.spread(c) > most {
				steepest, most = v, v.spread(c)
			}
		}
		if steepest.Sweep == nil {
			continue
		}
		for _, g := range gauges(s)[:3] { // the share named, its bound and the time
			if chart := steepest.costChart(g, c); spans(chart) {
				sec.Items = append(sec.Items, drawn("sweep-"+c.file+g.file, g.title+", by "+c.name, g.caption+steepest.caption(), chart))
				if steepest.follows(c) {
					same = append(same, chartOf{steepest.along, g.file})
				}
			}
		}
	}
	return sec, same
}

// follows reports whether a cost rises in a line with the slice's key.
func (v slice) follows(c cost) bool {
	const straight = 0.995
	xs, _ := positions(v.Sweep, v.Axes.Fields[v.along])
	var keys, costs []float64
	for i, x := range xs {
		if p := v.point(i, 0); p.Verdict != nil {
			keys, costs = append(keys, x), append(costs, c.of(p))
		}
	}
	return len(keys) > 1 && stat.Correlation(keys, costs, nil) > straight
}

// spans reports whether a chart has values at more than one position.
func spans(c *figure.Chart) bool {
	positions := map[float64]float64{}
	for _, s := range c.Series {
		maps.Copy(positions, s.Values)
	}
	return len(positions) > 1
}

// spread is the range of a cost along the slice, as a share of its greatest value.
func (v slice) spread(c cost) float64 {
	var values []float64
	for i := range v.Axes.Fields[v.along].Value.List {
		if p := v.point(i, 0); p.Verdict != nil {
			values = append(values, c.of(p))
		}
	}
	if len(values) == 0 || slices.Max(values) == 0 {
		return 0
	}
	return 1 - slices.Min(values)/slices.Max(values)
}

func (v slice) costChart(g gauge, c cost) *figure.Chart {
	const mostPoints = 2000
	chart, axis := &figure.Chart{X: figure.Axis{Label: c.label}, Y: g.axis}, v.Axes.Fields[v.along]
	for k, group := range v.lines() {
		name, column := v.legend(g, group)
		series := chart.Add(name, v.style(g, k)).As(column)
		for i := 0; i < len(axis.Value.List); i += len(axis.Value.List)/mostPoints + 1 {
			p := v.point(i, group)
			if p.Verdict == nil {
				continue
			}
			if !numeric(v.Sweep, axis) { // nothing lies between two categories, and each needs its name
				series = chart.Add(words.Values(p.Values), figure.Style{Color: line(len(chart.Series)).Color, Points: true}).As(p.Values.Label())
			}
			g.read(p).draw(series, c.of(p))
		}
	}
	return chart
}
