// Package latency reads the round trips between places, as a matrix or a list
// of pairs, from a table or JSON. Its errors are faults.
package latency

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
)

const maxPlaces = 2000

// Table is a square matrix, from row to column.
type Table struct {
	Places   []string
	Values   [][]float64
	Unit     string // of the values, as units.Named takes it
	OneWay   bool   // the header says so
	Hash     string
	Warnings []string
}

// reading is a Table in the making, whose missing values are NaN.
type reading struct {
	Table
	path   string
	stated string // the unit that the file gives
	marks  marks
}

// Load reads a file. The unit is the scenario's, or "" if that gives none.
func Load(path, unit string) (*Table, error) {
	lines, err := text.Open(path)
	if err != nil {
		return nil, err
	}
	defer lines.Close()
	return read(lines, unit)
}

// nestedJSON starts an array of arrays or an object of objects. Other JSON has a record for each pair.
var nestedJSON = regexp.MustCompile(`\A\s*(\[\s*\[|\{\s*"[^"]*"\s*:\s*(\{|\[\s*\[))`)

func read(lines *text.Lines, unit string) (*Table, error) {
	t := &reading{path: lines.Path}
	var err error
	switch format := table.FormatOf(lines); {
	case format == table.JSON && nestedJSON.Match(lines.Head):
		err = t.readNested(lines)
	case format == table.JSON:
		err = t.readRows(table.NewJSON(lines, namesLatency))
	case format != "":
		err = table.RefuseOthers(lines)
	default:
		err = t.readRows(table.NewReader(lines, 0))
	}
	if err != nil {
		return nil, lines.Explain(err)
	}
	t.settleUnit(unit)
	t.Hash = lines.Hash()
	return &t.Table, nil
}

func (t *reading) readRows(r *table.Reader) (err error) {
	if err := r.Err(); err != nil {
		return err
	}
	if header, data := findPairs(r); data != nil {
		err = t.readPairs(r, header, data)
	} else if r.Header != nil {
		err = t.fault(jsonFix)
	} else {
		err = t.readMatrix(r)
	}
	t.Warnings = append(t.Warnings, r.Warnings()...)
	return cmp.Or(r.Err(), err)
}

func (t *reading) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

func (t *reading) fault(format string, args ...any) error {
	return fault.New(t.path, "", format, args...)
}

func (t *reading) tooMany() error {
	return t.fault("this is past the limit of %s places; keep only those of the network", text.Count(maxPlaces))
}

// placeName spells a label as a trace spells a user.
func placeName(field []byte) string { return trace.UserName(table.Label(field)) }

// Find returns where each name is among some places, or -1. Case matters only where it tells places apart.
func Find(names, places []string) []int {
	lower := func(names []string) []string {
		names = slices.Clone(names)
		for i := range names {
			names[i] = strings.ToLower(names[i])
		}
		return names
	}
	at := text.Positions(names, places)
	exact := map[int]bool{}
	for _, place := range at {
		exact[place] = true
	}
	for i, place := range text.Positions(lower(names), lower(places)) {
		if at[i] < 0 && !exact[place] {
			at[i] = place
		}
	}
	return at
}
