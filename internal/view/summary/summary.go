// Package summary writes results for a terminal of 80 columns.
package summary

import (
	"fmt"

	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// Options say how much a summary shows.
type Options struct {
	// Verbose adds every figure, and the notes on them. Without it, a summary with few warnings fits a screen.
	Verbose bool
	// Report is the path of the report that was written, or empty.
	Report string
}

// Run summarises a run.
func Run(r *result.Run, o Options) string {
	const strongest = 3
	p, brief := page{Options: o}, words.RunBrief(r)
	p.head(r.Name+": "+words.Extent(&r.Setup, o.Verbose), brief)
	if !o.Verbose {
		p.explained(words.Strongest(r, strongest), "")
		return p.close(brief, r.Notable())
	}
	p.gap()
	p.say(words.Observed(r))
	p.explained(words.Errors(r), words.ErrorsLegend)
	p.say(words.Theory(r.MSE.Theory))
	for _, fact := range words.Facts(r) {
		p.say(fact)
	}
	p.explained(words.MostExposed(r, 3, 16), "")
	p.explained(words.Links(r), words.LinksLegend)
	p.explained(words.Moments(&r.Setup), "")
	p.shapes(&r.Setup)
	return p.close(brief, r.Notable())
}

// Check summarises a scenario that has not run.
func Check(c *result.Check, o Options) string {
	p, brief := page{Options: o}, words.CheckBrief(c)
	p.head(c.Name+" is valid: "+words.Extent(&c.Setup, true), brief)
	p.delays(c)
	return p.close(brief, c.Notable())
}

// Design summarises a designed delay.
func Design(d *result.Design, o Options) string {
	p, brief, c := page{Options: o}, words.DesignBrief(d), words.AsCheck(d)
	p.say(words.DesignAnswer(d))
	if nodes := words.NodeShapes(&c.Setup); len(nodes) > 0 && (d.Cascade != nil || nodes[0].Binned) {
		p.nodes(nodes)
	} else {
		p.probabilities("one mix", d.PMF)
	}
	p.gap()
	p.say(brief.Finding)
	p.say(brief.Cost)
	candidates := words.Candidates(d)
	p.explained(candidates, words.LegendOf(candidates))
	if o.Verbose {
		p.gap()
		p.say(fmt.Sprintf("The %s delay, for %s and %s", d.Kind, text.Counted(d.Senders, "sender"), words.Clock{Round: d.RoundSeconds}.Extent(d.Rounds)))
		p.probabilities("d", d.PMF)
		p.filters(c)
	}
	return p.close(brief, d.Notable())
}

// delays shows those of a scenario that has not run.
func (p *page) delays(c *result.Check) {
	switch {
	case p.Verbose:
		p.filters(c)
		if nodes := words.NodeShapes(&c.Setup); len(nodes) > 1 || len(nodes) == 1 && len(nodes[0].Nodes) > 1 && nodes[0].Mean > 0 {
			p.gap()
			p.nodes(nodes)
		}
	case len(c.Delay.Shown()) > 0:
		p.gap()
		p.shapes(&c.Setup)
	}
}

func (p *page) filters(c *result.Check) {
	p.gap()
	p.say(words.Expected(c))
	if len(c.Delay.Shown()) > 0 {
		p.explained(words.Filters(&c.Setup), words.FiltersLegend)
		p.gap()
		p.shapes(&c.Setup)
	}
}

func (p *page) nodes(nodes []words.Shape) {
	most := 4
	if p.Verbose {
		most = 8
	}
	for _, n := range nodes[:min(len(nodes), most)] {
		if label := fmt.Sprintf("%s (mean %s)", n.Name, n.Clock.Bare(n.Mean)); n.Binned {
			p.say(label)
		} else {
			p.probabilities(label, n.PMF)
		}
	}
	if len(nodes) > most {
		p.say(fmt.Sprintf("and %d more, which --json lists", len(nodes)-most))
	}
}

// probabilities keeps to one line, unless the summary is verbose.
func (p *page) probabilities(label string, pmf []float64) {
	const each, negligible = len(" 0.1234"), 5e-5
	line, most := label+":", 20
	if !p.Verbose {
		most = max(1, (width-len(line)-len(" …"))/each)
	}
	for k, v := range pmf {
		if k == most || signal.Sum(pmf[k:]) < negligible {
			line += " …"
			break
		}
		line += fmt.Sprintf(" %.4f", v)
	}
	p.wrap(line, 0, 2)
}

// Comparison summarises several runs.
func Comparison(c *result.Comparison, o Options) string {
	p, brief, table := page{Options: o}, words.ComparisonBrief(c), words.ComparisonTable(c)
	p.head("", brief)
	p.explained(table, words.LegendOf(table))
	if o.Verbose {
		p.explained(words.ComparedDifferences(c), words.DifferencesLegend)
		p.explained(words.ComparedLinks(c), words.LinksLegend)
		p.explained(words.ComparisonDetails(c), words.DetailsLegend)
	}
	return p.close(brief, words.ComparisonWarnings(c))
}

// Sweep summarises a grid. Unless it is verbose, it shows as many points as fit the screen.
func Sweep(s *result.Sweep, o Options) string {
	const mostPoints, fewestPoints, runnersUp = 40, 4, 5
	brief := words.SweepBrief(s)
	for most := min(mostPoints, len(s.Points)); ; most-- {
		p, table := page{Options: o}, words.SweepTable(s, most)
		p.head("", brief)
		p.explained(narrowed(table, len(s.Axes.Fields)), "")
		if len(s.Points) > most {
			p.say(fmt.Sprintf("These are the best protected and, last, the worst. sweep.csv has all %s.", text.Count(len(s.Points))))
		}
		p.say(words.LegendOf(table))
		if o.Verbose {
			p.explained(words.SweptDifferences(s, runnersUp), words.DifferencesLegend)
			p.explained(words.SweptLinks(s, most), words.LinksLegend)
		}
		if all := p.close(brief, s.Notable()); o.Verbose || most <= fewestPoints || p.lines() <= screen {
			return all
		}
	}
}

// Tuning summarises a search.
func Tuning(t *result.Tuning, o Options) string {
	p, brief := page{Options: o}, words.TuningBrief(t)
	p.head("", brief)
	p.explained(words.Tried(t), "")
	return p.close(brief, t.Notable())
}

// Attack names the likeliest contacts of the busiest senders.
func Attack(a *result.Attack, o Options) string {
	p, brief := page{Options: o}, words.AttackBrief(a)
	p.head(words.AttackExtent(a), brief)
	p.explained(words.Guesses(a, 24), words.GuessesLegend)
	return p.close(brief, a.Notable())
}
