package table

import (
	"io"
	"strconv"
	"strings"
)

// formulaStarts are the characters that make a spreadsheet evaluate a cell.
const formulaStarts = "=+-@\t\r"

// Writer builds CSV a cell at a time, and keeps the first error.
type Writer struct {
	W   io.Writer
	Err error
	row []byte
}

// Text adds cells that stay text: one that could be a formula gets an apostrophe.
func (w *Writer) Text(cells ...string) *Writer {
	for _, cell := range cells {
		if s := strings.TrimLeft(cell, " \n"); s != "" && strings.IndexByte(formulaStarts, s[0]) >= 0 {
			cell = "'" + cell
		}
		if strings.ContainsAny(cell, ",;\"\t\r\n") || strings.HasPrefix(cell, "#") || strings.HasPrefix(cell, "%") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		w.row = append(append(w.row, cell...), ',')
	}
	return w
}

// Floats adds numbers at full precision.
func (w *Writer) Floats(values ...float64) *Writer {
	for _, v := range values {
		if v == 0 {
			w.row = append(w.row, "0,"...)
		} else if v == float64(int64(v)) {
			w.Int(int64(v))
		} else {
			w.row = append(strconv.AppendFloat(w.row, v, 'g', -1, 64), ',')
		}
	}
	return w
}

// Optional adds a number, or an empty cell for nil.
func (w *Writer) Optional(v *float64) *Writer {
	if v == nil {
		return w.Text("")
	}
	return w.Floats(*v)
}

// Int adds a whole number.
func (w *Writer) Int(v int64) *Writer {
	w.row = append(strconv.AppendInt(w.row, v, 10), ',')
	return w
}

// End writes the row, which must have a cell.
func (w *Writer) End() {
	w.row[len(w.row)-1] = '\n'
	if w.Err == nil {
		_, w.Err = w.W.Write(w.row)
	}
	w.row = w.row[:0]
}
