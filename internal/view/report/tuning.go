package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// Tuning is the report of a search's points, under its answer.
func Tuning(dir string, t *result.Tuning, s *result.Sweep) error {
	p := sweepPage(s)
	p.Subtitle = "A search through " + text.Counted(len(t.Tried), "value")
	p.Brief = words.TuningBrief(t)
	// A sweep of the values would give each the scenario's trials, and the search gave some more.
	p.Scenarios[0].Command = "mixsim tune " + outdir.Resolved + " " + words.SearchFlags(t) + " --out again"
	if flags := words.RecommendedFlags(t); flags != "" {
		p.Scenarios[0].Command += "\nmixsim run " + outdir.Resolved + " " + flags
	}
	for _, g := range gauges(s) {
		if g.field == t.Goal.Field {
			hideGoalsTwins(p.Sections, g)
		}
	}
	p.Sections = slices.Insert(p.Sections, 0, section{Title: "Values tried", Table: words.Tried(t), Keys: 2, Items: []item{goalChart(t, s)}})
	return p.write(dir)
}

// hideGoalsTwins hides the chart of a gauge along the key, and the one along its cost if that has taken its place.
func hideGoalsTwins(sections []section, g gauge) {
	var all []*item
	for _, sec := range sections {
		for k := range sec.Items {
			if it := &sec.Items[k]; slices.Contains([]string{"sweep-1" + g.file, "sweep-latency" + g.file, "sweep-overhead" + g.file}, it.File) {
				all = append(all, it)
			}
		}
	}
	replaced := slices.ContainsFunc(all, func(it *item) bool { return it.Repeats })
	for _, it := range all {
		it.Repeats = replaced || it.File == "sweep-1"+g.file
	}
}

// goalChart draws the goal's figure at each value that was tried, against the goal.
func goalChart(t *result.Tuning, s *result.Sweep) item {
	tried := setting.Field{Key: t.Key}
	for _, try := range t.Tried {
		tried.Value.List = append(tried.Value.List, try.Setting)
	}
	x, xs := sweptAxis(s, tried)
	c, scale := &figure.Chart{X: x, Y: figure.Axis{Label: words.Key(t.Goal.Field)}}, 1.0
	switch field := t.Goal.Field; {
	case words.IsShare(field):
		c.Y.Label, scale = c.Y.Label+" (%)", 100
	case strings.Contains(field, "seconds"):
		unit := text.UnitFor(t.Goal.Bound)
		c.Y.Label, scale = c.Y.Label+" ("+unit.Name+")", 1/unit.Seconds
	}
	found, goal := c.Add("measured", strongestStyle), c.Add("goal", theory(figure.Palette[1]))
	chosen := c.Add("recommended", figure.Style{Color: figure.Palette[2], Points: true})
	for k, try := range t.Tried {
		goal.Values[xs[k]] = scale * t.Goal.Bound
		if t.Value != nil && try.Value == *t.Value {
			chosen.Values[xs[k]] = scale * *cmp.Or(try.Figure, try.Least, &t.Goal.Bound)
		}
		if try.Figure == nil {
			continue
		}
		found.Values[xs[k]] = scale * *try.Figure
		if try.Least != nil {
			found.Ranges[xs[k]] = [2]float64{scale * *try.Least, scale * *cmp.Or(try.Most, new(math.Inf(1)))}
		} else if try.Margin > 0 {
			found.Halves[xs[k]] = scale * try.Margin
		}
	}
	caption := "A value is recommended only if its whole bar, the 95% range for chance, meets the goal."
	if len(found.Values) < len(t.Tried) {
		caption += " A time that lies past the run's end is not drawn; if it is recommended, its least value is."
	}
	return item{File: "goal", Title: "The goal, and the values tried", Caption: caption, Drawing: c}
}
