// Package table reads delimited text as people save it, and writes CSV that
// spreadsheets do not evaluate.
//
// It does not build on encoding/csv, which knows neither runs of spaces nor
// spaces around quotes, and allocates for every row.
package table

import (
	"bytes"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

// Space, as a separator, stands for any run of spaces and tabs.
const Space = ' '

// Separators holds those that are detected, in the order of preference.
const Separators = "\t;|, "

// SeparatorNames names each of Separators.
var SeparatorNames = []string{"tab", "semicolon", "pipe", "comma", "space"}

const (
	sampleLines  = 2000
	sampleBytes  = 4 << 20
	commentBytes = 2000 // of a comment are kept, as it may be the header
	maxFields    = 1<<20 + 16
)

// Row is a line that is not empty, or several where a quoted field spans them.
type Row struct {
	Line    int
	Fields  [][]byte // trimmed, without the empty ones at the end
	Comment bool     // the line starts with a mark, which Fields leaves out
	Mark    string   // that mark, if no space follows it, as in an id such as #general
	Broken  bool     // a quote is never closed
}

// Reader splits lines into rows.
type Reader struct {
	*text.Lines
	Separator byte
	// Format is "JSON" or "mbox" for records that name their own fields, and
	// Header then has those names. It is "" for delimited text.
	Format string
	Header *Row
	// Sample holds the first rows, which Next returns too.
	Sample []Row
	// assumed has the warnings about which part of the file is read.
	assumed []string

	read   func() bool // puts the next row in row
	ahead  [][]byte    // lines that were read but not yet split
	line   int         // the number of the line before them
	served int         // rows of Sample
	row    Row
	joined []byte
	err    error
}

// NewReader reads ahead, to find the separator if that is 0.
func NewReader(lines *text.Lines, separator byte) *Reader {
	r := &Reader{Lines: lines, Separator: separator}
	r.read = r.readLine
	// A few rows are needed however long they are, but not at any cost.
	for size, filled := 0, 0; len(r.ahead) < 50*sampleLines && filled < sampleLines && (size < sampleBytes || filled < 4 && size < text.MaxLine); {
		line, ok := lines.Next()
		if !ok {
			break
		}
		if rest, ok := bytes.CutPrefix(bytes.Trim(line, `" `), []byte("sep=")); ok && filled == 0 && len(rest) == 1 && strings.Contains(Separators, string(rest)) {
			line = nil
			if separator == 0 {
				r.Separator = rest[0]
			}
		}
		if holdsData(line) {
			filled++
		}
		r.ahead = append(r.ahead, slices.Clone(line))
		size += len(line)
	}
	if r.Separator == 0 {
		r.Separator = sniff(r.ahead)
	}
	for len(r.ahead) > 0 && r.read() {
		r.keep()
	}
	return r
}

// keep adds the latest row to the sample, and returns its size.
func (r *Reader) keep() (size int) {
	row := r.row
	row.Fields = nil
	for _, field := range r.row.Fields {
		row.Fields = append(row.Fields, slices.Clone(field))
		size += len(field)
	}
	r.Sample = append(r.Sample, row)
	return size
}

// Next returns a row that is valid until the next call, or nil at the end.
func (r *Reader) Next() *Row {
	if r.served < len(r.Sample) {
		r.served++
		return &r.Sample[r.served-1]
	}
	if !r.read() {
		return nil
	}
	return &r.row
}

// Err returns the fault that ended the rows early, if any.
func (r *Reader) Err() error {
	if r.err != nil {
		return r.err
	}
	return r.Lines.Err()
}

// Warnings says what had to be assumed so far.
func (r *Reader) Warnings() []string { return slices.Concat(r.assumed, r.Lines.Warnings()) }

func (r *Reader) nextLine() (line []byte, ok bool) {
	r.line++
	if len(r.ahead) == 0 {
		return r.Lines.Next()
	}
	line, r.ahead = r.ahead[0], r.ahead[1:]
	return line, true
}

func (r *Reader) readLine() bool {
	for r.err == nil {
		line, ok := r.nextLine()
		if !ok {
			break
		}
		row := &r.row
		row.Line = r.line
		line, row.Mark, row.Comment = cutComment(line)
		if row.Comment && row.Mark == "" {
			line = line[:min(len(line), commentBytes)]
		}
		row.Fields, row.Broken = split(row.Fields[:0], line, r.Separator)
		if row.Broken && !row.Comment {
			r.join(line)
		}
		if len(row.Fields) > maxFields {
			r.err = fault.AtLine(r.Path, row.Line, "this row is past the limit of a million fields; check that the file has a row on each line")
		} else if len(row.Fields) > 0 {
			return true
		}
	}
	return false
}

// join takes lines until the open quote closes. A stray quote would swallow
// rows, so one that never closes ends the file with a fault.
func (r *Reader) join(first []byte) {
	r.joined = append(r.joined[:0], first...)
	for tries := 0; len(r.joined) < text.MaxLine && tries < 1000; {
		line, ok := r.nextLine()
		if !ok {
			break
		}
		r.joined = append(append(r.joined, '\n'), line...)
		if bytes.Count(line, []byte{'"'})%2 == 0 {
			continue
		}
		r.row.Fields, r.row.Broken = split(r.row.Fields[:0], r.joined, r.Separator)
		if !r.row.Broken {
			return
		}
		tries++
	}
	r.row.Fields = nil
	if r.Lines.Err() == nil {
		r.err = fault.AtLine(r.Path, r.row.Line, `a quote opens here and does not close at the end of a field; close it, and write a quote within a field as ""`)
	}
}

// Field returns field i, which is empty past the end of the row.
func (r *Row) Field(i int) []byte {
	if i < 0 || i >= len(r.Fields) {
		return nil
	}
	return r.Fields[i]
}

// Label undoes the apostrophe that Text puts before a formula.
func Label(field []byte) string {
	if len(field) > 1 && field[0] == '\'' && strings.IndexByte(formulaStarts, field[1]) >= 0 {
		field = field[1:]
	}
	return string(field)
}

// SeparatorName names one of Separators.
func SeparatorName(separator byte) string {
	return SeparatorNames[strings.IndexByte(Separators, separator)]
}
