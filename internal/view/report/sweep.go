package report

import (
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// Sweep draws the verdict against each varied key.
func Sweep(dir string, s *result.Sweep) error { return sweepPage(s).write(dir) }

// Tuning is the report of a search's points, under its answer.
func Tuning(dir string, t *result.Tuning, s *result.Sweep) error {
	p := sweepPage(s)
	p.Subtitle = "A search through " + text.Counted(len(t.Tried), "value")
	p.Finding = words.TuningFinding(t)
	// A sweep of the values would give each the scenario's trials, and the search gave some more.
	p.Scenarios[0].Command = "mixsim tune " + outdir.Resolved + " " + words.SearchFlags(t) + " --out again"
	if flags := words.RecommendedFlags(t); flags != "" {
		p.Scenarios[0].Command += "\nmixsim run " + outdir.Resolved + " " + flags
	}
	p.Sections = slices.Insert(p.Sections, 0, section{Title: "Values tried", Table: words.Tried(t), Keys: 2})
	return p.write(dir)
}

func sweepPage(s *result.Sweep) page {
	const mostRows, mostFailures = 100, 10
	p := page{
		Title: s.Name, Subtitle: "A sweep of " + text.Counted(len(s.Points), "point"), Finding: words.SweepFinding(s), Version: s.Version,
		Scenarios: []source{{Text: s.Scenario, Command: "mixsim sweep " + outdir.Resolved + " --out again"}},
	}
	failed := words.Failed(s)
	p.Notes = s.Notable()
	p.Warnings = failed[:min(len(failed), mostFailures)]
	if len(failed) > mostFailures {
		p.Warnings = append(p.Warnings, fmt.Sprintf("In all, %s points have no result; sweep.csv lists them.", text.Count(len(failed))))
	}
	p.Sections = []section{costSection(s), {Title: "Points", Table: words.SweepTable(s, mostRows), Keys: len(s.Axes.Fields), Notes: []string{words.LegendOf(words.SweepTable(s, mostRows)), "The file sweep.csv has every point and every figure."}}}
	p.Sections = append(p.Sections, differencesSection(words.SweptDifferences(s, mostRows)))
	p.Sections = append(p.Sections, linksSection(words.SweptLinks(s, mostRows), len(s.Axes.Fields)))
	for k, axis := range s.Axes.Fields {
		sec, v := section{Title: "Privacy against " + axis.Key}, newSlice(s, k)
		for _, g := range gauges(s) {
			sec.Items = append(sec.Items, item{fmt.Sprint("sweep-", k+1, g.file), g.title, g.caption + v.caption(), v.chart(g)})
		}
		p.Sections = append(p.Sections, sec)
	}
	p.Sections = append(p.Sections, section{Title: "Theory", About: note.Theory})
	return p
}

// slice is the part of a grid that one chart can show: one axis along x, a line
// for each value of another, and the first value of the rest.
type slice struct {
	*result.Sweep
	along, group int // axes; group is -1 for none
}

func newSlice(s *result.Sweep, along int) slice {
	v := slice{s, along, -1}
	for k, axis := range s.Axes.Fields {
		if k != along && len(axis.Value.List) > 1 && (v.group < 0 || numeric(s, s.Axes.Fields[v.group]) && !numeric(s, axis)) {
			v.group = k
		}
	}
	return v
}

// lines returns the positions, spread over the group's values, that get a line.
func (v slice) lines() []int {
	if v.group < 0 {
		return []int{0}
	}
	const most = 7
	n := len(v.Axes.Fields[v.group].Value.List)
	lines := make([]int, min(n, most))
	for i := range lines {
		lines[i] = i * (n - 1) / (len(lines) - 1)
	}
	return lines
}

func (v slice) point(along, group int) result.GridPoint {
	at := 0
	for k, axis := range v.Axes.Fields {
		at = at*len(axis.Value.List) + map[int]int{v.along: along, v.group: group}[k]
	}
	return v.Points[at]
}

// legend names a line so that it needs no caption.
func (v slice) legend(g gauge, group int) string {
	if v.group < 0 {
		return g.series
	}
	axis := v.Axes.Fields[v.group]
	return axis.Key + " = " + text.Short(axis.Value.List[group].Word(), 40)
}

func (v slice) caption() string {
	caption := ""
	for k, axis := range v.Axes.Fields {
		switch n := len(axis.Value.List); {
		case k == v.group && n > len(v.lines()):
			caption += fmt.Sprintf(" Colours are %d of the %d values of %s.", len(v.lines()), n, axis.Key)
		case k != v.along && k != v.group:
			caption += fmt.Sprintf(" Here %s is %s.", axis.Key, text.Short(axis.Value.List[0].Word(), 40))
		}
	}
	return caption
}

func (v slice) chart(g gauge) *figure.Chart {
	const mostPoints = 2000
	axis := v.Axes.Fields[v.along]
	c, values := &figure.Chart{X: figure.Axis{Label: axis.Key, Whole: true}, Y: g.axis}, axis.Value.List
	xs, unit := positions(v.Sweep, axis)
	if unit != "" {
		c.X.Label += " (" + unit + ")"
	}
	named := xs == nil
	for i, value := range values {
		if named {
			xs = append(xs, float64(i))
			c.X.Names = append(c.X.Names, value.Word())
		}
		c.X.Whole = c.X.Whole && xs[i] == float64(int64(xs[i]))
	}
	// Values that grow by a factor get a logarithmic axis.
	sorted := slices.Sorted(slices.Values(xs))
	c.X.Log = c.X.Names == nil && sorted[0] > 0 && sorted[(len(xs)-1)/2] < sorted[len(xs)-1]/6
	for k, group := range v.lines() {
		name, style := v.legend(g, group), dots(k)
		formula := theory(style.Color)
		if named { // nothing lies between two categories
			style.Width = 0
			formula = figure.Style{Color: figure.Grey, Points: true}
		}
		style.Points = len(xs) <= 80 || named
		simulated, exact := c.Add(name, style), c.Add(name+", exact", formula)
		for i := 0; i < len(xs); i += len(xs)/mostPoints + 1 {
			if p := v.point(i, group); p.Verdict != nil {
				r := g.read(p)
				r.put(simulated.Values, xs[i], r.value)
				r.put(simulated.Halves, xs[i], r.half)
				r.put(exact.Values, xs[i], r.theory)
			}
		}
	}
	return c
}
