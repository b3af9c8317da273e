package counts

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/input/units"
)

// indexColumns is how far to the right a column of times is looked for.
const indexColumns = 1000

// columns says where the counts of a table are.
type columns struct {
	indices []*index // the rounds' numbers and then their times, as far as the table has them
	counts  []int
}

// holdsTimes reports whether a column has dates, or rising numbers whose name or size is that of times.
func holdsTimes(name []byte, rows []table.Row, j int) bool {
	named := trace.NamesTime(name)
	if j > 0 && !named {
		return false
	}
	unix, dated := table.Mostly(rows, j, trace.IsUnix), table.Mostly(rows, j, trace.IsMoment)
	if j > 0 && len(name) == 1 && !unix { // t may be a user
		return dated
	}
	_, rises := stepsOf(rows, j)
	return dated || 10*rises >= 9*(len(rows)-1) && (named && unix || (named || unix) && len(rows) >= fewRows)
}

// findColumns settles the labels, and the columns that tell the rounds.
func (l *Layout) findColumns(header table.Row, rows []table.Row, width int) (c columns, err error) {
	firstLine := rows[0].Line
	if rounds := slices.DeleteFunc(slices.Clone(rows), func(row table.Row) bool { return isTotal(row.Fields[0]) }); len(rounds) > 0 {
		rows = rounds
	}
	round, when := slices.IndexFunc(header.Fields, isRound), -1
	for j := 0; j < min(width, indexColumns) && when < 0; j++ {
		if j != round && width > 1 && holdsTimes(header.Field(j), rows, j) {
			when = j
		}
	}
	frame := header.Fields != nil && len(header.Fields[0]) == 0 // has an index without a name
	switch {
	case round >= 0 || when == 0 || when > 0 && frame:
	case frame:
		round = 0
	case width > 1 && numbersRounds(rows):
		round = 0
		l.warn("The first column rises from row to row, and was taken for the rounds' numbers. If it " +
			"holds counts, add a column named round.")
	}
	for _, j := range []int{round, when} {
		if j >= 0 {
			c.indices = append(c.indices, l.newIndex(header.Field(j), rows, j))
		}
	}
	for j := range width {
		if j != round && j != when && (j > 0 || !frame) {
			c.counts = append(c.counts, j)
			l.doubtRising(header.Field(j), rows, j)
		}
	}
	if len(c.counts) == 0 {
		return c, fault.AtLine(l.Path, firstLine, "there are rounds but no counts; add a column for each user")
	}
	if k := totalsAmong(header, rows, c.counts); k >= 0 {
		l.warn("The column %s is the sum of the others, and was left out.", text.Quote(header.Fields[c.counts[k]]))
		c.counts = slices.Delete(c.counts, k, k+1)
	}
	return c, l.label(header, c.counts)
}

// totalsAmong finds a column whose name and values both say that it adds up the others, or returns -1.
func totalsAmong(header table.Row, rows []table.Row, counts []int) int {
	k := slices.IndexFunc(counts, func(j int) bool { return isTotal(header.Field(j)) })
	if k < 0 || len(counts) < 3 {
		return -1
	}
	for _, row := range rows {
		total := 0.0
		for _, j := range counts {
			total += number(row.Field(j))
		}
		if total != 2*number(row.Field(counts[k])) {
			return -1
		}
	}
	return k
}

func labelOf(field []byte) string { return norm.NFC.String(table.Label(field)) }

func (l *Layout) label(header table.Row, counts []int) error {
	l.Labels = positions(len(counts))
	if header.Fields == nil {
		return nil
	}
	seen := map[string]bool{"": true}
	for k, j := range counts {
		name := labelOf(header.Fields[j])
		if seen[name] {
			return fault.AtLine(l.Path, header.Line, "the label %s of column %d is empty or used twice; "+
				"give each user their own, or if this line is a round, make every cell a count", text.Quote(name), j+1)
		}
		seen[name] = true
		l.Labels[k] = name
	}
	l.doubtLabels()
	return nil
}

// doubtRising questions a user named t whose counts rise as times do.
func (l *Layout) doubtRising(name []byte, rows []table.Row, j int) {
	if len(name) != 1 || !trace.NamesTime(name) || len(rows) < fewRows {
		return
	}
	if _, rises := stepsOf(rows, j); rises == len(rows)-1 {
		l.warn("The column %s rises from row to row, and was taken for a user's. If it holds times, remove it.", text.Quote(name))
	}
}

func (l *Layout) doubtLabels() {
	for _, name := range l.Labels {
		words := table.Words([]byte(name))
		timed := len(name) > 1 && !isRound([]byte(name)) && trace.NamesTime([]byte(name))
		hasUnit := strings.Contains(words, " ") && units.Among(words, "h") != ""
		if isTotal([]byte(name)) || timed || hasUnit {
			l.warn("The label %s was taken for a user's. If it is not, remove its counts.", text.Quote(name))
		}
	}
}
