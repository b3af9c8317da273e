package counts

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"regexp"
	"slices"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

func (r *Reader) startCSV(lines *text.Lines) error {
	if err := table.RefuseOthers(lines); err != nil {
		return err
	}
	rows := table.NewReader(lines, 0)
	if err := rows.Err(); err != nil {
		return err
	}
	c, err := r.findColumns(rows.Sample)
	if err != nil {
		return err
	}
	done, decimals := int64(0), hasDecimals(rows.Sample)
	r.Read = func(into []int32) error {
		row := rows.Next()
		for row != nil && (row.Comment || row.Line < c.first) {
			row = rows.Next()
		}
		if row == nil {
			r.Warnings = append(r.Warnings, rows.Warnings()...)
			return cmp.Or(rows.Err(), io.EOF)
		}
		if len(row.Fields) != c.width {
			return fault.AtLine(r.Path, row.Line, "this row has %s and should have %d; give every row the same columns, with 0 for no message", text.Counted(len(row.Fields), "field"), c.width)
		}
		if c.round >= 0 {
			if err := r.follow(row, c.round, done); err != nil {
				return err
			}
		}
		done++
		for k, j := range c.counts {
			v, why := count(row.Fields[j], decimals)
			if why != "" {
				return fault.AtLine(r.Path, row.Line, "%s in column %d %s", text.Quote(row.Fields[j]), j+1, why)
			}
			into[k] = int32(v)
		}
		return nil
	}
	return nil
}

// follow requires that a row's round comes after the rounds that are done.
func (l *Layout) follow(row *table.Row, column int, done int64) error {
	field := row.Fields[column]
	v, ok := table.Number(field)
	if !ok || v != math.Floor(v) || math.Abs(v) > 1e15 {
		return fault.AtLine(l.Path, row.Line, "%s in column %d is not the number of a round; number the rounds or remove that column, and remove any row of totals", text.Quote(field), column+1)
	}
	if done == 0 {
		l.First = new(int64(v))
	}
	if want := *l.First + done; int64(v) != want {
		return fault.AtLine(l.Path, row.Line, "column %d has round %d where %d should follow; give every round one row, in order, with zeros if it is empty", column+1, int64(v), want)
	}
	return nil
}

var thousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)

// count reads a cell, or objects to it.
func count(field []byte, decimals bool) (float64, string) {
	if len(field) == 1 && field[0]-'0' <= 9 { // most are
		return float64(field[0] - '0'), ""
	}
	v, ok := table.Number(field)
	if !ok || bytes.HasSuffix(field, []byte("%")) {
		v = math.NaN()
	}
	if !decimals && len(field) > 4 && thousands.Match(field) {
		return 0, "could have a separator of thousands or decimals; write whole numbers without either"
	}
	return v, objection(v)
}

// hasDecimals finds a zero with three decimals, which shows that 1.000 is 1.
func hasDecimals(sample []table.Row) bool {
	zero := func(field []byte) bool { return string(field) == "0.000" || string(field) == "0,000" }
	return slices.ContainsFunc(sample, func(row table.Row) bool { return slices.ContainsFunc(row.Fields, zero) })
}
