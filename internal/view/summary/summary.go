// Package summary writes results for a terminal of 80 columns.
package summary

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

const width = 80

// page collects the lines of a summary. All its text is made printable.
type page struct{ strings.Builder }

// say adds a paragraph, unless it is empty.
func (p *page) say(paragraph string) { p.wrap(paragraph, 0, 0) }

// wrap writes from the given column on, and indents the later lines.
func (p *page) wrap(paragraph string, column, indent int) {
	started := false
	for word := range strings.FieldsSeq(text.Printable(paragraph)) {
		length := utf8.RuneCountInString(word)
		if started && column+1+length > width {
			p.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if started {
			p.WriteByte(' ')
			column++
		}
		p.WriteString(word)
		column += length
		started = true
	}
	if started {
		p.gap()
	}
}

// gap ends a line.
func (p *page) gap() { p.WriteByte('\n') }

// table adds columns, the first aligned left and the others right.
func (p *page) table(t words.Table) {
	widths := make([]int, len(t[0]))
	for _, row := range t {
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range t {
		line := fmt.Sprintf("%-*s", widths[0], row[0])
		for j, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[j+1], cell)
		}
		p.WriteString(strings.TrimRight(text.Printable(line), " ") + "\n")
	}
}

// warn adds the warnings, after an empty line.
func (p *page) warn(warnings []string) {
	for i, w := range result.Notable(warnings) {
		if i == 0 {
			p.gap()
		}
		p.wrap("Warning: "+w, 0, 2)
	}
}

// bars draws values from 0 to top, a character each.
func bars(values []float64, top float64) string {
	levels := []rune(" ▁▂▃▄▅▆▇█")
	var drawn []rune
	for _, v := range values {
		drawn = append(drawn, levels[int(math.Ceil(min(1, max(0, v/top))*8-0.02))])
	}
	return string(drawn)
}

// shapes draws each delay on one line, all to one scale.
func (p *page) shapes(s *result.Setup) {
	const columns = 60
	delays, lags := s.Delay.Shown(), 0
	for _, n := range delays {
		lags = max(lags, n.PMF.Quantile(0.995)+1)
	}
	if lags == 0 {
		return
	}
	perBar, top := (lags+columns-1)/columns, 0.0
	count := (lags + perBar - 1) / perBar
	repeat, rows := min(4, columns/count), make([][]float64, len(delays))
	for i, n := range delays {
		for k := range count * repeat {
			from := min(len(n.PMF), k/repeat*perBar)
			rows[i] = append(rows[i], signal.Sum(n.PMF[from:min(len(n.PMF), from+perBar)]))
			top = max(top, rows[i][k])
		}
	}
	for i, n := range delays {
		fmt.Fprintf(p, "%-10s%s\n", n.Name, strings.TrimRight(bars(rows[i], top), " "))
	}
	fmt.Fprintf(p, "%-10s0 %*s\n", "", max(0, count*repeat-2), "to "+words.Clock{Round: s.RoundSeconds}.Time(float64(count*perBar-1)))
}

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
	for _, fact := range words.Facts(r) {
		p.say(fact)
	}
	p.gap()
	p.table(words.MostExposed(r, 3, 16))
	p.gap()
	p.table(words.Moments(&r.Setup))
	p.shapes(&r.Setup)
	p.warn(r.Warnings)
	return p.String()
}

// Check summarises a scenario that has not run.
func Check(c *result.Check) string {
	var p page
	p.say(c.Name + " is valid: " + words.Extent(&c.Setup))
	p.say(fmt.Sprintf("A run moves about %s messages through %s, in about %s of memory. %s",
		text.Number(math.Round(cmp.Or(c.Load, signal.Sum(c.Rates))*float64(c.Rounds)*float64(c.Trials))), text.Counted(len(c.Network.Nodes), "node"), machine.Bytes(float64(c.MemoryBytes)), words.Overhead(c.Cover)))
	p.filters(c)
	p.warn(c.Warnings)
	return p.String()
}

// Design summarises a designed delay.
func Design(d *result.Design) string {
	var p page
	p.say(fmt.Sprintf("The %s delay, for %s and %s", d.Kind, text.Counted(d.Senders, "sender"), words.Clock{Round: d.RoundSeconds}.Extent(d.Rounds)))
	p.probabilities("d", d.PMF)
	p.filters(words.AsCheck(d))
	p.warn(d.Warnings)
	return p.String()
}

func (p *page) filters(c *result.Check) {
	p.gap()
	p.say(words.CheckFinding(c))
	if len(c.Delay.Shown()) > 0 {
		p.gap()
		p.table(words.Filters(&c.Setup))
		p.gap()
		p.shapes(&c.Setup)
	}
	if nodes := c.Delay.Nodes; len(nodes) > 1 || len(nodes) == 1 && len(nodes[0].Names) > 1 && nodes[0].Mean > 0 {
		p.gap()
		for _, n := range nodes[:min(len(nodes), 8)] {
			p.probabilities(fmt.Sprintf("%s (mean %s)", words.NodeLabel(n), words.Clock{Round: c.RoundSeconds}.Bare(n.Mean)), n.PMF)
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
	p.say(words.VerdictLegend)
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
	const most = 40
	var p page
	p.say(words.SweepFinding(s))
	p.gap()
	p.table(words.SweepTable(s, most))
	if len(s.Points) > most {
		p.say(fmt.Sprintf("and %s more in sweep.csv", text.Count(len(s.Points)-most)))
	}
	p.say(words.VerdictLegend)
	p.warn(s.Warnings)
	return p.String()
}
