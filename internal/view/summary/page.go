package summary

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// The columns of a terminal, and the lines of its first screen.
const width, screen = 80, 30

// page collects the lines of a summary. All its text is made printable.
type page struct {
	strings.Builder
	Options
}

func (p *page) lines() int { return strings.Count(p.String(), "\n") }

// head begins a summary, under a title unless that is empty.
func (p *page) head(title string, b words.Brief) {
	if title != "" {
		p.say(title)
		p.gap()
	}
	p.say(b.Finding)
	if b.Cost != "" {
		p.gap()
		p.say(b.Cost)
	}
}

// explained adds a table with its legend, unless it is nil.
func (p *page) explained(t words.Table, legend string) {
	if t != nil {
		p.gap()
		p.table(t)
		p.say(legend)
	}
}

// close ends a summary with what to doubt and what to do, and returns it all.
func (p *page) close(b words.Brief, notes note.List) string {
	p.warn(notes)
	p.list("Keep in mind:", b.Doubts)
	p.list("Next:", b.Next)
	switch {
	case p.Report != "":
		p.WriteString("Report: " + text.Printable(p.Report) + "\n")
	case !p.Verbose:
		p.say("--verbose shows every figure, and --out DIR writes a report.")
	}
	return p.String()
}

// list puts a single item on its title's line.
func (p *page) list(title string, items []string) {
	if len(items) == 0 {
		return
	}
	p.gap()
	if len(items) == 1 {
		p.wrap(title+" "+items[0], 0, 2)
		return
	}
	p.say(title)
	for _, item := range items {
		p.wrap("- "+item, 0, 2)
	}
}

// say adds a paragraph, unless it is empty.
func (p *page) say(paragraph string) { p.wrap(paragraph, 0, 0) }

// glue keeps a flag with its value, and a key with its own. Printable text has no NUL.
var glue = strings.NewReplacer(" = ", "\x00=\x00", "--set ", "--set\x00", "--vary ", "--vary\x00", "--out ", "--out\x00")

// wrap writes from the given column on, and indents the later lines.
func (p *page) wrap(paragraph string, column, indent int) {
	started := false
	for word := range strings.FieldsSeq(glue.Replace(text.Printable(paragraph))) {
		word = strings.ReplaceAll(word, "\x00", " ")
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
	widths := columnWidths(t)
	for _, row := range t {
		line := fmt.Sprintf("%-*s", widths[0], row[0])
		for j, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[j+1], cell)
		}
		p.WriteString(strings.TrimRight(text.Printable(line), " ") + "\n")
	}
}

func columnWidths(t words.Table) []int {
	widths := make([]int, len(t[0]))
	for _, row := range t {
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	return widths
}

// narrowed drops the tables' names from the keys that head the first columns, if it must and if those stay distinct.
func narrowed(t words.Table, keys int) words.Table {
	total, header := -len("  "), slices.Clone(t[0])
	for _, w := range columnWidths(t) {
		total += len("  ") + w
	}
	for k := 0; k < keys && total > width; k++ {
		if short := header[k][strings.LastIndex(header[k], ".")+1:]; !slices.Contains(header, short) {
			header[k] = short
		}
	}
	return append(words.Table{header}, t[1:]...)
}

// warn adds the warnings and the keys that were set aside, after an empty line. The other notes are for a verbose summary.
func (p *page) warn(notes note.List) {
	var warnings, remarks []string
	for _, n := range words.ByWeight(notes) {
		if words.Warns(n) {
			warnings = append(warnings, "Warning: "+n.Text)
		} else if p.Verbose || n.Topic == note.Overrides {
			remarks = append(remarks, "Note: "+n.Text)
		}
	}
	for i, line := range append(warnings, remarks...) {
		if i == 0 {
			p.gap()
		}
		p.wrap(line, 0, 2)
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
	delays, lags := words.Shapes(s), 0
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
	last := count*perBar - 1
	if delays[0].Binned {
		last++
	}
	fmt.Fprintf(p, "%-10s0 %*s\n", "", max(0, count*repeat-2), "to "+delays[0].Clock.Time(float64(last)))
}
