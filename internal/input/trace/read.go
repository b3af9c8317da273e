package trace

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
)

// fewSkipped is the share of the rows that may be skipped as mere slips.
const fewSkipped = 0.01

func read(r *table.Reader, l *layout, o Options) (*Trace, error) {
	t := &Trace{Path: r.Path, First: math.MaxInt64, Last: math.MinInt64, HasReceivers: l.column[receiver] >= 0, Warnings: l.warnings}
	u := users{byName: map[string]int32{}, separator: listSeparators[o.ReceiverSeparator], whole: o.ReceiverSeparator == noLists}
	var firstBad error
	rows, miscounted := 0, 0
	for row := l.next(r); row != nil; row = l.next(r) {
		m, receivers, err := l.message(row, &u)
		switch {
		case err == errOrder:
			return nil, err
		case err != nil && !o.SkipBadRows:
			return nil, r.Explain(fault.AtLine(r.Path, row.Line, "%v (or set skip_bad_rows = true to skip and count such rows)", err))
		case err != nil:
			t.Skipped++
			if firstBad == nil {
				firstBad = fault.AtLine("", row.Line, "%v", err)
			}
			continue
		}
		rows++
		if l.countsOther(row) {
			miscounted++
		}
		for _, m.receiver = range receivers {
			if t.Rows%chunkRows == 0 {
				if need := float64(t.Rows*rowBytes) + u.bytes; t.Rows >= maxRows || need > machine.Memory() {
					return nil, fault.AtLine(r.Path, row.Line, "the rows so far need %s; the limits are %s rows and the %s of memory here, so keep only a part of the trace", machine.Bytes(need), text.Count(maxRows), machine.Bytes(machine.Memory()))
				}
				t.chunks = append(t.chunks, make([]message, 0, chunkRows))
			}
			last := &t.chunks[len(t.chunks)-1]
			*last = append(*last, m)
			t.Rows++
		}
		t.First = min(t.First, m.time)
		t.Last = max(t.Last, m.time)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	if t.Rows == 0 && firstBad == nil {
		return nil, fault.New(r.Path, "", "every row is a comment; quote the ids that start with # or %%")
	}
	if t.Rows == 0 {
		return nil, fault.New(r.Path, "", "every row is bad, the first in %v", firstBad)
	}
	if share := float64(t.Skipped) / float64(t.Skipped+rows); share > fewSkipped {
		loud := fmt.Sprintf("MUCH OF THE TRACE IS MISSING: %s of the rows (%s of %s) were skipped as bad. Every figure describes only the rest, and may be far from the truth. The first is in %v.", text.Percent(share), text.Count(t.Skipped), text.Count(t.Skipped+rows), firstBad)
		t.Warnings = append([]string{loud}, t.Warnings...)
	} else if t.Skipped > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("Skipped %s, the first in %v.", text.Counted(t.Skipped, "bad row"), firstBad))
	}
	if l.lookalikes > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s, from line %d on, would be messages without the first character; quote ids that start with # or %%.", text.Counted(l.lookalikes, "comment"), l.firstLookalike))
	}
	if miscounted > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("Each row is read as one message, though %s has another count in %s; "+
			"if those are messages, repeat each row that often.", l.describe(l.counts), text.Counted(miscounted, "row")))
	}
	t.users = u.names
	t.Hash = r.Hash()
	t.Warnings = append(append(t.Warnings, r.Warnings()...), u.warnings()...)
	return t, t.conclude(r, l, o, rows)
}

// nobody stands for the receivers of a trace that has none.
var nobody = []int32{0}

// message reads a row. Its receivers are valid until the next call.
func (l *layout) message(row *table.Row, u *users) (m message, receivers []int32, err error) {
	fields, err := l.cut(row)
	if err != nil {
		return m, nil, err
	}
	m.time, err = l.clock.read(fields[when])
	if err == errOrder {
		return m, nil, err
	}
	if err != nil {
		return m, nil, fmt.Errorf("%s %v", text.Quote(fields[when]), err)
	}
	role := sender
	m.sender, err = u.sender(fields[sender])
	receivers = nobody
	if err == nil && l.column[receiver] >= 0 {
		role = receiver
		receivers, err = u.receivers(fields[receiver])
	}
	if err != nil {
		err = fmt.Errorf("the %s %s %v", Roles[role], text.Quote(fields[role]), err)
	}
	return m, receivers, err
}

// conclude records how the file was read.
func (t *Trace) conclude(r *table.Reader, l *layout, o Options, rows int) error {
	t.clock = l.clock
	t.Understood = o
	t.Dated = l.clock.length == 0 || unixUnit(float64(t.Last)) == "ns"
	t.Guessed = l.guessedColumns || l.guessedUnit
	if !l.guessedUnit {
		t.Understood.TimeUnit = l.clock.unit
	}
	for role, j := range l.column {
		switch {
		case l.guessedColumns || j < 0:
		case r.Format != "": // a record's fields have no order
			t.Understood.Columns[role] = Column{Name: string(l.header.Fields[j])}
		default:
			t.Understood.Columns[role] = Column{Position: j + 1}
		}
	}
	t.Layout = l.describeAll()
	t.Form = strings.TrimPrefix(r.Packing+", "+r.Encoding, ", ")
	if r.Format != "" {
		t.Form += ", " + r.Format
	} else {
		t.Form += ", " + table.SeparatorName(r.Separator) + "-separated"
	}
	if t.Rows > rows {
		t.Layout += fmt.Sprintf("; %s give a message to each of their receivers", text.Counted(rows, "row"))
	}
	for i, warning := range t.Warnings {
		t.Warnings[i] = filepath.Base(t.Path) + ": " + warning
	}
	if !l.clock.guessed || t.First < 20_000e9 || t.Last > 80_000e9 || l.clock.unit != "s" {
		return nil
	}
	dayNumbers := l.header != nil && bytes.Contains(bytes.ToLower(l.header.Field(l.column[when])), []byte("date"))
	for m := range t.messages() {
		dayNumbers = dayNumbers || m.time%1e9 != 0
	}
	if dayNumbers {
		return fault.New(t.Path, "time_unit", `times such as %.10g could be a spreadsheet's day numbers or seconds; set time_unit = %q or "s"`, float64(t.First)/1e9, spreadsheet)
	}
	return nil
}
