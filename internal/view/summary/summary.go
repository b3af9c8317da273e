// Package summary writes results for a terminal of 80 columns.
package summary

import (
	"cmp"
	"fmt"
	"math"

	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// Run summarises a run.
func Run(r *result.Run) string {
	var p page
	p.say(r.Name + ": " + words.Extent(&r.Setup))
	p.say(fmt.Sprintf("%s sent, %s delivered, %s still in flight", text.Counted(r.Messages.Sent, "message"), text.Count(r.Messages.Delivered), text.Count(r.Messages.InFlight)))
	p.gap()
	p.say(words.Finding(r))
	p.gap()
	p.table(words.Errors(r))
	p.say("The error is the squared error in the senders' contacts: more is more private.")
	p.say(words.Theory(r.MSE.Theory))
	for _, fact := range words.Facts(r) {
		p.say(fact)
	}
	p.gap()
	p.table(words.MostExposed(r, 3, 16))
	p.explained(words.Links(r), words.LinksLegend)
	p.gap()
	p.table(words.Moments(&r.Setup))
	p.shapes(&r.Setup)
	p.warn(r.Notable())
	return p.String()
}

// explained adds a table with its legend, unless it is nil.
func (p *page) explained(t words.Table, legend string) {
	if t != nil {
		p.gap()
		p.table(t)
		p.say(legend)
	}
}

// Check summarises a scenario that has not run.
func Check(c *result.Check) string {
	var p page
	p.say(c.Name + " is valid: " + words.Extent(&c.Setup))
	messages := math.Round(cmp.Or(c.Load, signal.Sum(c.Rates)) * float64(c.Rounds) * float64(c.Trials))
	p.say(fmt.Sprintf("A run moves about %s messages through %s. It needs %s. %s",
		text.Number(messages), text.Counted(len(c.Network.Nodes), "node"), words.Needs(c), words.Usage(&c.Setup)))
	p.say(words.Routes(&c.Setup))
	p.filters(c)
	p.warn(c.Notable())
	return p.String()
}

// Design summarises a designed delay.
func Design(d *result.Design) string {
	var p page
	if t := words.Candidates(d); t != nil {
		p.say(words.Recommendation(d))
		p.gap()
		p.table(t)
		p.say(words.CandidatesLegend(t))
		p.gap()
	}
	p.say(fmt.Sprintf("The %s delay, for %s and %s", d.Kind, text.Counted(d.Senders, "sender"), words.Clock{Round: d.RoundSeconds}.Extent(d.Rounds)))
	p.probabilities("d", d.PMF)
	if d.Candidates == nil {
		p.say(words.Recommendation(d))
	}
	p.filters(words.AsCheck(d))
	p.warn(d.Notable())
	return p.String()
}

func (p *page) filters(c *result.Check) {
	p.gap()
	p.say(words.CheckFinding(c))
	if len(c.Delay.Shown()) > 0 {
		p.gap()
		p.table(words.Filters(&c.Setup))
		p.say(words.FiltersLegend)
		p.gap()
		p.shapes(&c.Setup)
	}
	if nodes := words.NodeShapes(&c.Setup); len(nodes) > 1 || len(nodes) == 1 && len(nodes[0].Nodes) > 1 && nodes[0].Mean > 0 {
		p.gap()
		for _, n := range nodes[:min(len(nodes), 8)] {
			if label := fmt.Sprintf("%s (mean %s)", n.Name, n.Clock.Bare(n.Mean)); n.Binned {
				p.say(label)
			} else {
				p.probabilities(label, n.PMF)
			}
		}
		if len(nodes) > 8 {
			p.say(fmt.Sprintf("and %d more, which --json lists", len(nodes)-8))
		}
	}
}

func (p *page) probabilities(label string, pmf []float64) {
	const most = 20
	line := label + ":"
	for k, v := range pmf {
		if rest := signal.Sum(pmf[k:]); k == most || rest < 5e-5 {
			line += " …"
			break
		}
		line += fmt.Sprintf(" %.4f", v)
	}
	p.wrap(line, 0, 2)
}

// Comparison summarises several runs.
func Comparison(c *result.Comparison) string {
	var p page
	p.say(words.ComparisonFinding(c))
	p.gap()
	p.table(words.ComparisonTable(c))
	p.say(words.LegendOf(words.ComparisonTable(c)))
	p.explained(words.ComparedDifferences(c), words.DifferencesLegend)
	p.explained(words.ComparedLinks(c), words.LinksLegend)
	p.gap()
	p.table(words.ComparisonDetails(c))
	p.say(words.DetailsLegend)
	if len(c.Notes) > 0 {
		p.gap()
	}
	for _, note := range c.Notes {
		p.say(note)
	}
	p.warn(words.ComparisonWarnings(c))
	return p.String()
}

// Sweep summarises a grid.
func Sweep(s *result.Sweep) string {
	const most, runnersUp = 40, 5
	var p page
	p.say(words.SweepFinding(s))
	p.gap()
	p.table(words.SweepTable(s, most))
	if len(s.Points) > most {
		p.say(fmt.Sprintf("and %s more in sweep.csv", text.Count(len(s.Points)-most)))
	}
	p.say(words.LegendOf(words.SweepTable(s, most)))
	p.explained(words.SweptDifferences(s, runnersUp), words.DifferencesLegend)
	p.explained(words.SweptLinks(s, most), words.LinksLegend)
	p.warn(s.Notable())
	return p.String()
}

// Tuning summarises a search.
func Tuning(t *result.Tuning) string {
	var p page
	p.say(words.TuningFinding(t))
	p.gap()
	p.table(words.Tried(t))
	if flags := words.RecommendedFlags(t); flags != "" {
		p.gap()
		p.say("To repeat the run at that value, add to `mixsim run` of the same scenario:")
		p.WriteString("  " + text.Printable(flags) + "\n")
	}
	p.warn(t.Notable())
	return p.String()
}
