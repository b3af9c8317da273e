package summary

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"mixsim/internal/input/text"
	"mixsim/internal/note"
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
func (p *page) warn(notes note.List) {
	for i, n := range words.ByWeight(notes) {
		if i == 0 {
			p.gap()
		}
		if n.Topic == note.Overrides {
			p.wrap("Note: "+n.Text, 0, 2)
		} else {
			p.wrap("Warning: "+n.Text, 0, 2)
		}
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
