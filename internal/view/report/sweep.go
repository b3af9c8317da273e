package report

import (
	"cmp"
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

func sweepPage(s *result.Sweep) page {
	const mostRows, mostFailures = 100, 10
	p := page{
		Title: s.Name, Subtitle: "A sweep of " + text.Counted(len(s.Points), "point"), Brief: words.SweepBrief(s), Version: s.Version,
		Scenarios: []source{{Text: s.Scenario, Command: "mixsim sweep " + outdir.Resolved + " --out again"}},
	}
	failed := words.Failed(s)
	p.Notes = s.Notable()
	p.Warnings = failed[:min(len(failed), mostFailures)]
	if len(failed) > mostFailures {
		p.Warnings = append(p.Warnings, fmt.Sprintf("In all, %s points have no result; sweep.csv lists them.", text.Count(len(failed))))
	}
	points := section{Title: "Points", Table: words.SweepTable(s, mostRows), Keys: len(s.Axes.Fields)}
	points.Notes = []string{words.LegendOf(points.Table), "The file sweep.csv has every point and every figure."}
	if len(s.Points) > mostRows {
		points.Notes = append(points.Notes, "These are the best protected points and, last, the worst.")
	}
	costs, shown := costSection(s)
	p.Sections = []section{costs, points}
	p.Sections = append(p.Sections, differencesSection(words.SweptDifferences(s, mostRows)))
	p.Sections = append(p.Sections, linksSection(words.SweptLinks(s, mostRows), len(s.Axes.Fields)))
	for k, axis := range s.Axes.Fields {
		sec, v := section{Title: "Privacy against " + words.Key(axis.Key)}, newSlice(s, k)
		for _, g := range gauges(s) {
			sec.Items = append(sec.Items, drawn(fmt.Sprint("sweep-", k+1, g.file), g.title, g.caption+v.caption(), v.chart(g)))
			sec.Items[len(sec.Items)-1].Repeats = slices.Contains(shown, chartOf{k, g.file})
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

// legend names a line so that it needs no caption, and its column in the chart's data.
func (v slice) legend(g gauge, group int) (name, column string) {
	if v.group < 0 {
		return g.series, g.series
	}
	axis := v.Axes.Fields[v.group]
	value := text.Short(axis.Value.List[group].Word(), 40)
	return words.Key(axis.Key) + ": " + value, axis.Key + " = " + value
}

func (v slice) caption() string {
	caption := ""
	for k, axis := range v.Axes.Fields {
		switch n := len(axis.Value.List); {
		case k == v.group && n > len(v.lines()):
			caption += fmt.Sprintf(" Colours are %d of the %d values of %s.", len(v.lines()), n, words.Key(axis.Key))
		case k != v.along && k != v.group:
			caption += fmt.Sprintf(" Here %s is %s.", axis.Key, text.Short(axis.Value.List[0].Word(), 40))
		}
	}
	return caption
}

// style is that of the k-th line.
func (v slice) style(g gauge, k int) figure.Style {
	if v.group < 0 {
		return *cmp.Or(g.style, &strongestStyle)
	}
	return dots(k)
}

func (v slice) chart(g gauge) *figure.Chart {
	const mostPoints = 2000
	x, xs := sweptAxis(v.Sweep, v.Axes.Fields[v.along])
	c, named := &figure.Chart{X: x, Y: g.axis}, x.Names != nil
	for k, group := range v.lines() {
		name, column := v.legend(g, group)
		style := v.style(g, k)
		formula := theory(style.Color)
		if named { // nothing lies between two categories
			style.Width = 0
			formula = figure.Style{Color: figure.Grey, Points: true}
		}
		style.Points = len(xs) <= 80 || named
		simulated, exact := c.Add(name, style).As(column), c.Add(name+", by formula", formula).As(column+", exact")
		for i := 0; i < len(xs); i += len(xs)/mostPoints + 1 {
			if p := v.point(i, group); p.Verdict != nil {
				r := g.read(p)
				r.draw(simulated, xs[i])
				r.put(exact.Values, xs[i], r.theory)
			}
		}
	}
	return c
}
