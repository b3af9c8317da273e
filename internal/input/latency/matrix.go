package latency

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

const (
	matrixFix  = "give a header that names the places, and for each a row with its label and its round trips"
	headerRows = 50 // how far down a header is looked for
)

// packedRow holds its fields in one string, as four million slices would fill hundreds of MB.
type packedRow struct {
	line, width  int
	label, cells string
}

const packMark = "\x00"

func (p packedRow) unpack() table.Row {
	return table.Row{Line: p.line, Fields: bytes.Split([]byte(p.cells), []byte(packMark))}
}

// grid says where the labels of a matrix are.
type grid struct {
	header   [][]byte // without the corner, or nil
	line     int      // of the header
	body     []packedRow
	labelled bool // each row of the body starts with a label
}

func (t *reading) readMatrix(r *table.Reader) error {
	var rows []packedRow
	for row := r.Next(); row != nil; row = r.Next() {
		if row.Comment {
			continue
		}
		if len(rows) > maxPlaces+headerRows || len(row.Fields) > maxPlaces+1 {
			return t.tooMany()
		}
		rows = append(rows, packedRow{row.Line, len(row.Fields), placeName(row.Fields[0]),
			string(bytes.Join(row.Fields, []byte(packMark)))})
	}
	g, err := t.findLabels(rows)
	if err == nil && g.body == nil {
		g, err = t.findNumbers(rows)
	}
	if err != nil {
		return err
	}
	if titles := len(rows) - len(g.body) - min(1, len(g.header)); titles > 0 {
		t.warn("%s", table.TitleWarning(titles, rows[0].line))
	}
	if err := t.fill(g); err != nil {
		return err
	}
	if err := t.fillGaps(false); err != nil {
		return err
	}
	if g.labelled {
		return nil
	}
	return t.checkDiagonal(g.body[0].width == 1 && len(g.body) > 1)
}

func namesOf(fields [][]byte) (names []string) {
	for _, field := range fields {
		names = append(names, placeName(field))
	}
	return names
}

func labelsOf(rows []packedRow) (labels []string) {
	for _, row := range rows {
		labels = append(labels, row.label)
	}
	return labels
}

// findLabels looks for a header that the first column repeats. Without one, the grid is empty.
func (t *reading) findLabels(rows []packedRow) (g grid, err error) {
	labels, best, most := labelsOf(rows), -1, 0
	for i := range min(len(rows)-1, headerRows) {
		at := Find(labels[i+1:], namesOf(rows[i].unpack().Fields))
		found := len(slices.DeleteFunc(at, func(place int) bool { return place < 0 }))
		if found > most && 2*found >= len(labels[i+1:]) && (rows[i].width > 1 || found == len(labels[i+1:])) {
			best, most = i, found
		}
	}
	if best < 0 {
		return g, nil
	}
	top, body := rows[best].unpack(), rows[best+1:]
	// A symmetric matrix without labels has its first row in its first column too.
	if !slices.ContainsFunc(top.Fields, isName) {
		_, numbered := top.NumbersColumns()
		second := body[0].unpack()
		switch corner := top.Fields[0]; {
		case numbered && len(corner) == 0:
		case numbered && len(top.Fields) > 2 && len(body) == len(top.Fields)-1:
			t.warn("Line %d and the first column were taken for labels. If they are latencies, add labels.", top.Line)
		case !table.IsBlank(corner) || most < len(body):
			return g, nil
		case table.IsBlank(second.Field(1)) && slices.ContainsFunc(top.Fields[1:],
			func(f []byte) bool { return bytes.ContainsAny(f, ".,") }):
			return g, nil
		case table.IsBlank(second.Field(1)):
			return g, fault.AtLine(t.path, top.Line, "these numbers could be labels or latencies; "+
				"if labels, write a word such as place in the corner, and else write 0 on the diagonal")
		}
	} else if !isName(top.Fields[0]) && !table.IsBlank(top.Fields[0]) && !isName([]byte(body[0].label)) && most < len(body) {
		return g, nil
	}
	g = grid{header: top.Fields, line: top.Line, body: body, labelled: true}
	// R leaves the corner out, and spaces cannot show an empty one.
	if len(top.Fields) > len(body) || slices.Max(Find(labelsOf(body), namesOf(top.Fields[:1]))) < 0 {
		t.heed(top.Fields[0])
		g.header = top.Fields[1:]
	}
	return g, nil
}

// findNumbers settles a matrix with labels on one side, or on none.
func (t *reading) findNumbers(rows []packedRow) (g grid, err error) {
	first := slices.IndexFunc(rows, func(p packedRow) bool {
		values, names := 0, 0
		for j, field := range p.unpack().Fields {
			if isValue(field) {
				values++
			} else if j > 0 && isName(field) {
				names++
			}
		}
		return values > names && (p.label == rows[len(rows)-1].label || isName([]byte(p.label)) == isName([]byte(rows[len(rows)-1].label)))
	})
	if first < 0 {
		return g, t.fault("there is no row of latencies; %s", matrixFix)
	}
	g.body = rows[first:]
	top := g.body[0].unpack()
	g.labelled = isName(top.Fields[0])
	if _, numbered := top.NumbersColumns(); numbered && len(g.body) == len(top.Fields)+1 { // as pandas writes it without an index
		first, g.body = first+1, g.body[1:]
	}
	n, above := len(g.body), table.Row{}
	if first > 0 && rows[first-1].width > 1 {
		above = rows[first-1].unpack()
	}
	switch corner := len(above.Fields) - n; {
	case (corner == 0 || corner == 1) && (g.labelled || len(top.Fields) > n): // fill names the label that differs
		g.header, g.line, g.labelled = above.Fields[corner:], above.Line, true
	case corner == 0:
		g.header, g.line = above.Fields, above.Line
		t.warn("The rows have no labels, and were taken in the order of the labels on line %d.", above.Line)
	case g.labelled:
		t.warn("There is no header, so the columns were taken in the order of the rows' labels.")
	default:
		t.warn("There are no labels, so every row and column was taken for a place, numbered from 1.")
	}
	return g, nil
}

// fill puts each row at the place of its label.
func (t *reading) fill(g grid) error {
	labels := labelsOf(g.body)
	if !g.labelled {
		for i := range labels {
			labels[i] = strconv.Itoa(i + 1)
		}
	}
	if t.Places = namesOf(g.header); g.header == nil {
		t.Places = labels
	}
	n := len(t.Places)
	if n > maxPlaces {
		return t.tooMany()
	}
	at, inOrder := Find(labels, t.Places), !g.labelled || slices.Equal(labels, t.Places)
	t.Values = make([][]float64, n)
	for i, packed := range g.body {
		fields := packed.unpack().Fields
		if g.labelled {
			fields = fields[1:]
		}
		if inOrder {
			at[i] = i
		}
		switch {
		case g.labelled && at[i] < 0:
			return fault.AtLine(t.path, packed.line, "the row %s does not match the header on line %d (%s); "+
				"start each row with its label, "+
				"spelt as there, and remove any row that is no place", text.Quote(packed.label), g.line, text.List(t.Places, 4))
		case at[i] >= n || t.Values[at[i]] != nil:
			return fault.AtLine(t.path, packed.line, "this row is one too many, or a second for its place; %s", matrixFix)
		case len(fields) > n:
			return fault.AtLine(t.path, packed.line, "this row has %s for %s; %s, and quote decimal commas",
				text.Counted(len(fields), "value"), text.Counted(n, "place"), matrixFix)
		}
		row := make([]float64, len(fields), n)
		for j, field := range fields {
			v, err := t.value(field)
			// Charts cross the diagonal out.
			if err != nil && j == at[i] && strings.Trim(string(field), `xX×*/\.`) == "" {
				v, err = t.value(nil)
			}
			if err != nil {
				return fault.AtLine(t.path, packed.line, "%v", err)
			}
			row[j] = v
		}
		t.Values[at[i]] = padded(row, n)
	}
	if len(g.body) < n {
		return t.fault("the file has %s for %s; %s", text.Counted(len(g.body), "row"), text.Counted(n, "place"), matrixFix)
	}
	return nil
}

// checkDiagonal stands in for the rows' labels: a place is nearest to itself, unless the rows are not where they seem.
func (t *reading) checkDiagonal(ragged bool) error {
	far := 0 // a triangle that lacks its diagonal looks like a smaller one that has it
	for i, row := range t.Values {
		if slices.Min(row) < row[i] || ragged && row[i] > 0 {
			far++
		}
	}
	if ragged && far > 0 || 2*far > len(t.Values) {
		return t.fault("the rows have no labels, and the diagonal does not hold their least values, so it is not clear whose they are; %s",
			matrixFix)
	}
	return nil
}
