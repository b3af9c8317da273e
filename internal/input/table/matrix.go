package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
)

// A row whose sum is within sumTolerance of 1 is taken as it is.
const sumTolerance = 1e-6

// roundingError is how far from 1 the sum of n probabilities may be if they
// were saved with five digits, significant or decimal.
func roundingError(n int) float64 { return min(max(5e-5, 5e-6*float64(n)), 5e-3) }

// Matrix is a file of profiles: each row is a distribution, or all zeros.
type Matrix struct {
	Senders   []string // nil without a column of labels
	Receivers []string // numbered from 1 without a header
	Rows      []Profile
	Hash      string
	Warnings  []string
}

// Profile is a row without its zeros.
type Profile struct {
	Line    int
	Columns []int32
	Values  []float64
	off     float64 // how far from 1 the sum was, if the row was rescaled
}

// matrixLayout says where the numbers are.
type matrixLayout struct {
	width  int
	label  int   // a column, or -1
	values []int // columns
	first  int   // the line of the first profile
}

// ReadMatrix reads profiles, with or without a header and a column of labels.
func ReadMatrix(lines *text.Lines) (*Matrix, error) {
	if err := RefuseOthers(lines); err != nil {
		return nil, err
	}
	r := NewReader(lines, 0)
	m := &Matrix{}
	rows := WithoutComments(r.Sample)
	if err := r.Err(); err != nil {
		return nil, err
	}
	layout := m.findColumns(rows)
	if len(layout.values) == 0 {
		return nil, fault.New(r.Path, "", "there is no row of numbers; give a row of probabilities for each sender")
	}
	if err := m.findHeader(r.Path, rows, &layout); err != nil {
		return nil, err
	}
	room := machine.Memory() / 3
	seen := map[string]bool{}
	off := 0.0
	for row := r.Next(); row != nil; row = r.Next() {
		if row.Comment || row.Line < layout.first {
			continue
		}
		profile, err := layout.profile(r.Path, row)
		if err != nil {
			return nil, err
		}
		if layout.label >= 0 {
			name := norm.NFC.String(Label(row.Field(layout.label)))
			if seen[name] || name == "" {
				return nil, fault.AtLine(r.Path, row.Line, "the label %s is empty or used twice; give each sender its own", text.Quote(name))
			}
			m.Senders = append(m.Senders, name)
			seen[name] = true
			room -= float64(len(name))
		}
		m.Rows = append(m.Rows, profile)
		off = max(off, profile.off)
		room = room - 200 - 24*float64(len(profile.Values))
		if room < 0 {
			return nil, fault.AtLine(r.Path, row.Line, "the profiles so far fill a third of the %s of memory; use fewer senders or contacts", machine.Bytes(machine.Memory()))
		}
	}
	if off > 0 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("Rows that miss a sum of 1 by up to %.1g, as rounded numbers do, were rescaled.", off))
	}
	m.Hash = r.Hash()
	m.Warnings = append(m.Warnings, r.Warnings()...)
	return m, r.Err()
}

// findColumns judges by the later rows, which are neither titles nor the header.
func (m *Matrix) findColumns(rows []Row) matrixLayout {
	rows = rows[min(len(rows)/2, 50):]
	l := matrixLayout{label: -1, width: usualWidth(rows)}
	var words []int
	for j := range l.width {
		numbers, filled := 0, 0
		for i := range rows {
			if _, ok := Number(rows[i].Field(j)); ok {
				numbers++
			}
			filled += min(1, len(rows[i].Field(j)))
		}
		if 2*numbers >= max(1, filled) {
			l.values = append(l.values, j)
		} else if filled > 0 {
			words = append(words, j)
		}
	}
	// Numbers in the first column are labels if the rows sum to 1 without them.
	votes := 0
	for i := 0; i < len(rows) && len(l.values) > 1; i++ {
		first, _ := Number(rows[i].Field(l.values[0]))
		if sum, _ := l.sum(&rows[i]); math.Abs(sum-1) < 0.01 && first != 0 {
			votes--
		} else if first >= 1 && first == math.Floor(first) && sum > first {
			votes++
		}
	}
	if votes > 0 {
		l.label, l.values = l.values[0], l.values[1:]
	} else if len(words) > 0 {
		l.label, words = words[0], words[1:]
	}
	for _, j := range words {
		m.Warnings = append(m.Warnings, fmt.Sprintf("Column %d holds text and was left out.", j+1))
	}
	return l
}

// SettledWidth is the usual width of the later rows, as the earlier may be a preamble.
func SettledWidth(rows []Row) int { return usualWidth(rows[min(len(rows)/2, 50):]) }

// usualWidth returns the commonest number of fields, the larger on a tie.
func usualWidth(rows []Row) int {
	counts := map[int]int{}
	usual := 0
	for _, row := range rows {
		n := len(row.Fields)
		counts[n]++
		if counts[n] > counts[usual] || counts[n] == counts[usual] && n > usual {
			usual = n
		}
	}
	return usual
}

// sum adds a row's numbers, and counts them.
func (l matrixLayout) sum(row *Row) (sum float64, numbers int) {
	for _, j := range l.values {
		if v, ok := Number(row.Field(j)); ok {
			sum += v
			numbers++
		}
	}
	return sum, numbers
}

// names reports whether a row could name the columns, or be a title. A faulty
// profile must not pass for either.
func (l matrixLayout) names(row *Row) bool {
	sum, numbers := l.sum(row)
	corner := strings.ToLower(string(row.Field(l.label)))
	seen := map[string]bool{}
	for _, j := range l.values {
		field := row.Field(j)
		if v, ok := Number(field); ok && (v != math.Floor(v) || seen[string(field)]) {
			return false
		}
		seen[string(field)] = true
	}
	return numbers == 0 || sum > 1 || numbers < len(l.values) && numbers < 2 && len(l.values) > 2 ||
		l.label >= 0 && (corner == "" || corner == "sender")
}

func (m *Matrix) findHeader(path string, rows []Row, l *matrixLayout) error {
	above := 0
	for above < len(rows) && l.names(&rows[above]) {
		above++
	}
	if above == len(rows) {
		return fault.AtLine(path, rows[above-1].Line, "no row holds probabilities; give each sender a row of numbers from 0 to 1 that sum to 1")
	}
	l.first = rows[above].Line
	for k := range l.values {
		m.Receivers = append(m.Receivers, strconv.Itoa(k+1))
	}
	if above == 0 {
		return nil
	}
	header := rows[above-1]
	if l.label == 0 && len(header.Fields) == l.width-1 && len(header.Fields[0]) > 0 && len(l.values) > 1 { // R leaves the corner out
		header.Fields = append([][]byte{nil}, header.Fields...)
	}
	if len(header.Fields) > l.width {
		return fault.AtLine(path, header.Line, "the header has %d fields and the rows have %d; fill in the missing probabilities, with 0 for none", len(header.Fields), l.width)
	}
	if !slices.ContainsFunc(l.values, func(j int) bool { return len(header.Field(j)) == 0 }) {
		for k, j := range l.values {
			m.Receivers[k] = norm.NFC.String(Label(header.Field(j)))
		}
		above--
	}
	if above > 0 {
		m.Warnings = append(m.Warnings, TitleWarning(above, rows[0].Line))
	}
	return nil
}

// TitleWarning owns up to rows above a table.
func TitleWarning(rows, first int) string {
	return fmt.Sprintf("Above the table, %s from line %d on held no data and counted as a title.", text.Counted(rows, "row"), first)
}

func (l matrixLayout) profile(path string, row *Row) (Profile, error) {
	p := Profile{Line: row.Line}
	sum := 0.0
	if len(row.Fields) > l.width {
		return p, fault.AtLine(path, row.Line, "this row has %d fields and the others have %d; give every row the same columns, and quote decimal commas", len(row.Fields), l.width)
	}
	for k, j := range l.values {
		v, ok := Number(row.Field(j))
		if !ok || v < 0 || v > 1+sumTolerance {
			return p, fault.AtLine(path, row.Line, "%s in column %d is not a probability; write a number from 0 to 1", text.Quote(row.Field(j)), j+1)
		}
		sum += v
		if v > 0 {
			p.Columns, p.Values = append(p.Columns, int32(k)), append(p.Values, v)
		}
	}
	if sum == 0 || math.Abs(sum-1) <= sumTolerance {
		return p, nil
	}
	p.off = math.Abs(sum - 1)
	if p.off > roundingError(len(l.values)) {
		return p, fault.AtLine(path, row.Line, "the probabilities sum to %.9g, not 1; correct the row or save more digits, and remove any row of totals", sum)
	}
	for k := range p.Values {
		p.Values[k] /= sum
	}
	return p, nil
}
