package latency

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
)

const (
	pairFix = "give a row for each pair, under the header from,to,rtt"
	jsonFix = `this JSON is no table of latencies; write it as {"a": {"b": 20}}, or as [{"from": "a", "to": "b", "rtt": 20}]`
	// pairWidth is that of a bare list of pairs, and maxPairWidth what other columns make of it.
	pairWidth, maxPairWidth = 3, 100
)

var (
	typicalName = regexp.MustCompile(`\b(avg|average|mean|median|p 50)\b`)
	valueName   = regexp.MustCompile(latencyName.String() + `|^(ms|us|ns)$`)
	otherName   = regexp.MustCompile(`\b(jitter|loss|var|variance|pings|samples|sent|dev|mdev|std|stddev|count|distance|km|hops|bandwidth|timestamp|id|lat|lon)\b`)
)

// findPairs returns the header, if any, and the first rows of a list of pairs. For a matrix it returns none.
func findPairs(r *table.Reader) (header *table.Row, data []table.Row) {
	if r.Header != nil {
		if _, _, named := namedEnds(r.Header); len(r.Sample) < 2 && !named {
			return nil, nil
		}
		return r.Header, r.Sample
	}
	rows := table.WithoutComments(r.Sample)
	width := table.SettledWidth(rows)
	first := slices.IndexFunc(rows, func(row table.Row) bool {
		return len(row.Fields) >= width-1 && slices.ContainsFunc(row.Fields, isValue)
	})
	if first < 0 || width < pairWidth || width > maxPairWidth {
		return nil, nil
	}
	// A title may hold a number too.
	for i, row := range r.Sample[:min(len(r.Sample), headerRows)] {
		below := table.WithoutComments(r.Sample[i+1:])
		fits := len(row.Fields) == width || r.Separator == ',' && len(row.Fields) == width-1 // as with bare decimal commas
		_, _, named := namedEnds(&row)
		startsNextRow := func(f []byte) bool { return len(f) > 0 && strings.EqualFold(string(f), string(below[0].Fields[0])) }
		if named && fits && len(below) > 0 && !slices.ContainsFunc(row.Fields, isValue) && !slices.ContainsFunc(row.Fields, startsNextRow) {
			return &r.Sample[i], below
		}
	}
	data = rows[first:]
	valued := slices.DeleteFunc(slices.Clone(data), func(row table.Row) bool { return !slices.ContainsFunc(row.Fields, isValue) })
	long := width == pairWidth && len(valued) > pairWidth+2 // no matrix is, even with a header and a title
	if !long && len(nameColumns(valued[len(valued)/2:], width)) < 2 {
		return nil, nil
	}
	for i := len(rows) - 1; i >= 0; i-- {
		if i < headerRows && i+1 < len(rows) && len(rows[i].Fields) == width && !slices.ContainsFunc(rows[i].Fields, isValue) {
			return &rows[i], rows[i+1:]
		}
	}
	return nil, data
}

func namedEnds(header *table.Row) (from, to int, ok bool) {
	if header == nil || len(header.Fields) > maxPairWidth {
		return 0, 0, false
	}
	named := trace.Named(header)
	if len(named[0]) != 1 || len(named[1]) != 1 || named[0][0] == named[1][0] {
		return 0, 0, false
	}
	return named[0][0], named[1][0], true
}

func nameColumns(data []table.Row, width int) (columns []int) {
	for j := range width {
		if !table.Mostly(data, j, func(field []byte) bool { return !isName(field) }) {
			columns = append(columns, j)
		}
	}
	return columns
}

// pairColumns goes by the header, and else by the values with a warning.
func (t *reading) pairColumns(header *table.Row, data []table.Row, width int) (from, to, value int, err error) {
	from, to, sure := namedEnds(header)
	if names := nameColumns(data, width); !sure && len(names) == 2 {
		from, to = names[0], names[1]
	} else if !sure && width == pairWidth {
		from, to = 0, 1
	} else if !sure {
		return 0, 0, 0, t.fault("this looks like a list of pairs, but it is not clear which columns hold the places; %s", pairFix)
	}
	if header == nil {
		header = &table.Row{}
	}
	var values []int
	for j := range width {
		index := j == 0 && header.Fields != nil && len(header.Field(0)) == 0
		if j != from && j != to && !index && !otherName.MatchString(table.Words(header.Field(j))) && table.Mostly(data, j, isValue) &&
			!table.Mostly(data, j, trace.IsUnix) {
			values = append(values, j)
		}
	}
	named := func(name *regexp.Regexp) []int {
		return slices.DeleteFunc(slices.Clone(values), func(j int) bool { return !name.MatchString(table.Words(header.Field(j))) })
	}
	sure = sure && len(values) == 1 && len(named(latencyName))+len(named(typicalName)) > 0
	for _, name := range []*regexp.Regexp{typicalName, valueName} {
		if fitting := named(name); len(fitting) > 0 {
			values = fitting
		}
	}
	if len(values) != 1 {
		return 0, 0, 0, t.fault("this looks like a list of pairs, in which %s could hold the round trip; %s, "+
			"or a matrix with text only in its first column", text.Counted(len(values), "column"), pairFix)
	}
	t.heed(header.Field(values[0]))
	if !sure {
		describe := func(j int) string {
			return strings.TrimSuffix(fmt.Sprintf("column %d (%s)", j+1, text.Short(string(header.Field(j)), 40)), " ()")
		}
		t.warn("The rows were read as pairs, from %s to %s, with the latency in %s.", describe(from), describe(to), describe(values[0]))
	}
	return from, to, values[0], nil
}

func (t *reading) readPairs(r *table.Reader, header *table.Row, data []table.Row) error {
	width := table.SettledWidth(data)
	if header != nil {
		width = len(header.Fields)
	}
	from, to, value, err := t.pairColumns(header, data, width)
	if err != nil {
		return err
	}
	titles := slices.DeleteFunc(table.WithoutComments(r.Sample), func(row table.Row) bool {
		return row.Line >= data[0].Line || header != nil && row.Line == header.Line
	})
	if len(titles) > 0 {
		t.warn("%s", table.TitleWarning(len(titles), titles[0].Line))
	}
	list, unit := pairList{reading: t, at: map[string]int{}}, -1
	if header != nil {
		unit = slices.IndexFunc(header.Fields, func(name []byte) bool { return strings.TrimSuffix(table.Words(name), "s") == "unit" })
	}
	for row := r.Next(); row != nil; row = r.Next() {
		if row.Comment || row.Line < data[0].Line {
			continue
		}
		if len(row.Fields) > width && r.Format == "" {
			return fault.AtLine(t.path, row.Line, "this row has %d fields and the others have %d; quote decimal commas",
				len(row.Fields), width)
		}
		cell := row.Field(value)
		if unit >= 0 && table.IsNumber(cell) {
			cell = slices.Concat(cell, row.Field(unit))
		}
		if err := list.add(row.Field(from), row.Field(to), cell); fault.Is(err) {
			return err
		} else if err != nil {
			return fault.AtLine(t.path, row.Line, "%v", err)
		}
	}
	return list.finish()
}

// readNested takes the last two keys of each value for a pair. Any before those must be the same throughout.
func (t *reading) readNested(lines *text.Lines) error {
	list := pairList{reading: t, at: map[string]int{}}
	var outer []table.Step
	unlabelled := false
	err := table.Leaves(lines, func(path []table.Step, value []byte) error {
		n := len(path) - 2
		if n < 0 || t.Places != nil && !slices.Equal(outer, path[:n]) || path[n].InArray != path[n+1].InArray {
			return t.fault(jsonFix)
		}
		if t.Places == nil {
			outer = slices.Clone(path[:n])
			if n > 0 {
				t.heed([]byte(path[n-1].Key))
			}
			if unlabelled = path[n].InArray; unlabelled {
				t.warn("There are no labels, so the places were numbered from 1.")
			}
		}
		err := list.add([]byte(path[n].Key), []byte(path[n+1].Key), value)
		if err != nil && !fault.Is(err) {
			return fault.New(t.path, text.Short(path[n].Key+"."+path[n+1].Key, 80), "%v", err)
		}
		return err
	})
	if err != nil {
		return err
	}
	t.Warnings = append(t.Warnings, lines.Warnings()...)
	ragged := len(t.Values) > 1 && len(t.Values[0]) == 1
	if err := list.finish(); err != nil || !unlabelled {
		return err
	}
	return t.checkDiagonal(ragged)
}

// pairList numbers the places in the order in which they appear.
type pairList struct {
	*reading
	at map[string]int // by name in lower case
}

func (l *pairList) place(field []byte) (int, error) {
	name := placeName(field)
	i, known := l.at[strings.ToLower(name)]
	switch {
	case known:
		return i, nil
	case name == "":
		return 0, fmt.Errorf("a place is empty; %s", pairFix)
	case len(l.Places) == maxPlaces:
		return 0, l.tooMany()
	}
	l.at[strings.ToLower(name)] = len(l.Places)
	l.Places, l.Values = append(l.Places, name), append(l.Values, nil)
	return len(l.Places) - 1, nil
}

func (l *pairList) add(start, end, field []byte) error {
	from, err := l.place(start)
	if err != nil {
		return err
	}
	to, err := l.place(end)
	if err != nil {
		return err
	}
	v, err := l.value(field)
	if err != nil || math.IsNaN(v) {
		return err
	}
	l.Values[from] = padded(l.Values[from], to+1)
	if earlier := l.Values[from][to]; !math.IsNaN(earlier) && earlier != v {
		return fmt.Errorf("the pair from %s to %s has a second value; give each pair one, such as the mean",
			text.Quote(start), text.Quote(end))
	}
	l.Values[from][to] = v
	return nil
}

func (l *pairList) finish() error {
	if l.Places == nil {
		return l.fault("there is no latency in this file; %s", pairFix)
	}
	for from := range l.Values {
		l.Values[from] = padded(l.Values[from], len(l.Places))
	}
	return l.fillGaps(true)
}
