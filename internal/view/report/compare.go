package report

import (
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// Comparison overlays several runs.
func Comparison(dir string, c *result.Comparison) error {
	var delays, filters []curve
	var sources []source
	first, table := c.Results[0], words.ComparisonTable(c)
	senders := first.Columns()
	for i, r := range c.Results {
		if r.Columns() != first.Columns() || r.Rounds != first.Rounds {
			senders = first.Rounds // they share no stop band
		}
		if d, ok := words.Experienced(words.Shapes(&r.Setup)); ok {
			counted, _ := words.Experienced(words.InRounds(&r.Setup))
			d.Name, counted.Name = c.Labels[i], c.Labels[i]
			delays = append(delays, curve{Shape: d, style: line(i)})
			filters = append(filters, curve{Shape: counted, style: line(i)})
		}
		sources = append(sources, source{Label: c.Labels[i], Text: r.Scenario.Document()})
	}
	return page{
		Title: "Comparison", Subtitle: text.List(c.Labels, 8), Brief: words.ComparisonBrief(c), Notes: words.ComparisonWarnings(c),
		Version: first.Version, Scenarios: sources,
		Sections: []section{
			{Title: "Verdict", Keys: 1, Table: table, Notes: []string{words.LegendOf(table)}},
			differencesSection(words.ComparedDifferences(c)),
			{Title: "Exposure over time", About: note.Exposure, Items: []item{
				drawn("exposure", "Top contacts named", "How fast each network gives its senders away, to the adversary that names most in the end. "+intervalNote,
					overlay(c, namedAxis, named, func(v *result.Verdict) string { return v.Namer })),
				drawn("convergence", "Error in the contacts", "Each network against the adversary with the least error in the end. "+intervalNote,
					overlay(c, shareAxis, errorShare, func(v *result.Verdict) string { return v.Adversary })),
			}},
			linksSection(words.ComparedLinks(c), 1),
			{Title: "Delay", About: note.Delay, Keys: 1, Table: words.ComparisonDetails(c), Notes: []string{words.DetailsLegend},
				Items: []item{delayChart("delay", "Delay of each network", delays), spectrumChart(filters, senders, first.Rounds)}},
		},
	}.write(dir)
}

func differencesSection(t words.Table) section {
	return section{Title: "Differences", Keys: 1, Table: t, Notes: []string{words.DifferencesLegend}}
}

// overlay draws one curve of each run, in real time if all have that.
func overlay(c *result.Comparison, y figure.Axis, of measure, estimator func(*result.Verdict) string) *figure.Chart {
	first := c.Results[0]
	clock := words.Clock{Round: first.RoundSeconds}
	if slices.ContainsFunc(c.Results, func(r *result.Run) bool { return r.RoundSeconds == nil }) {
		clock.Round = nil
	}
	x, round := timeAxis(clock, first.Rounds)
	chart := &figure.Chart{X: x, Y: y}
	for i, r := range c.Results {
		length := round
		if clock.Round != nil {
			length *= *r.RoundSeconds / *clock.Round
		}
		follow(chart.Add(c.Labels[i], dots(i)), r, estimator(r.Verdict), of, length)
	}
	return chart
}
