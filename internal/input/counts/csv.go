package counts

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

func (r *reader) startCSV(lines *text.Lines) error {
	if err := table.RefuseOthers(lines); err != nil {
		return err
	}
	rows := table.NewReader(lines, 0)
	if err := rows.Err(); err != nil {
		return err
	}
	header, data, width, err := r.findTable(rows.Sample)
	if err != nil {
		return err
	}
	if c, ok := r.findList(header, data, width); ok {
		r.Warnings = slices.DeleteFunc(r.Warnings, func(warning string) bool { return strings.HasPrefix(warning, noHeader) })
		return r.readList(rows, c, r.newIndex(header.Field(c.round), data, c.round), width, data[0].Line)
	}
	c, err := r.findColumns(header, data, width)
	if err == nil {
		r.readTable(rows, c, width, data[0].Line)
	}
	return err
}

func (r *reader) readTable(rows *table.Reader, c columns, width, firstLine int) {
	done, decimals := 0, hasDecimals(rows.Sample)
	next := func() *table.Row {
		row := rows.Next()
		for row != nil && (row.Comment || row.Line < firstLine) {
			row = rows.Next()
		}
		return row
	}
	r.next = func(into []int32) (err error) {
		row := next()
		if row != nil && c.labelsTotals(row) {
			line := row.Line
			if row = next(); row != nil && done > 0 {
				return fault.AtLine(r.Path, line, "rounds follow this row of totals, which is not the number of a round; remove it")
			}
			r.warn("Line %d holds totals, and was left out.", line)
		}
		if row == nil {
			r.Warnings = append(r.Warnings, rows.Warnings()...)
			return cmp.Or(rows.Err(), io.EOF)
		}
		if len(row.Fields) != width {
			return fault.AtLine(r.Path, row.Line, "this row has %s and should have %d; "+
				"give every row the same columns, with 0 for no message",
				text.Counted(len(row.Fields), "field"), width)
		}
		for _, x := range c.indices {
			if err := x.follow(r.Path, row, done); err != nil {
				return err
			}
			if r.axis = x.axis; x.scale == numbered {
				r.numbers = x.axis
			}
		}
		done++
		for k, j := range c.counts {
			if into[k], err = r.count(row, j, decimals); err != nil {
				return err
			}
		}
		return nil
	}
}

// labelsTotals reports whether a row has a word such as Total where the others have their round.
func (c columns) labelsTotals(row *table.Row) bool {
	return len(c.indices) > 0 && c.counts[0] > 0 && isTotal(row.Fields[0]) ||
		slices.ContainsFunc(c.indices, func(x *index) bool { return isTotal(row.Field(x.column)) })
}

func isTotal(field []byte) bool { return len(field) > 0 && field[0] > '9' && totalName.Match(field) }

// count reads a cell.
func (l *Layout) count(row *table.Row, column int, decimals bool) (int32, error) {
	field := row.Fields[column]
	if len(field) == 1 && field[0]-'0' <= 9 { // most are
		return int32(field[0] - '0'), nil
	}
	v, ok := table.Number(field)
	if !ok || bytes.HasSuffix(field, []byte("%")) {
		v = math.NaN()
	}
	why := objection(v)
	if !decimals && table.MayBeGrouped(field) {
		why = "could have a separator of thousands or decimals; write whole numbers without either"
	}
	if why != "" {
		return 0, fault.AtLine(l.Path, row.Line, "%s in column %d %s", text.Quote(field), column+1, why)
	}
	return int32(v), nil
}

// hasDecimals finds a zero with three decimals, which shows that 1.000 is 1.
func hasDecimals(sample []table.Row) bool {
	zero := func(field []byte) bool { return string(field) == "0.000" || string(field) == "0,000" }
	return slices.ContainsFunc(sample, func(row table.Row) bool { return slices.ContainsFunc(row.Fields, zero) })
}
