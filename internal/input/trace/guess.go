package trace

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"mixsim/internal/input/table"
	"mixsim/internal/input/units"
)

// guessTime finds the time among some columns by their values alone. With
// hasUnit, from the options or a name, some column is known to hold times.
func guessTime(data []table.Row, columns []int, hasUnit bool) (column int, sure bool, err error) {
	those := func(test func([]byte) bool) []int {
		return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return !table.Mostly(data, j, test) })
	}
	dates := those(isDate)
	unix := those(isUnix)
	numbers := those(isNumber)
	switch {
	case len(dates) > 1:
		return 0, false, fmt.Errorf("columns %d and %d both hold dates", dates[0]+1, dates[1]+1)
	case len(dates) == 1:
		return dates[0], true, nil
	case len(unix) == 1:
		return unix[0], true, nil
	case len(numbers) == 0:
		return 0, false, errors.New("no column holds only times; if a row lists several receivers, add a header")
	case len(numbers) == 1:
		column = numbers[0]
	default:
		column, err = firstOrLast(data, columns, numbers, unix)
	}
	if err != nil || hasUnit || len(unix) > 0 {
		return column, false, err
	}
	// Two columns of whole numbers are more often a list of edges.
	if c := describeNumbers(data, column); !c.timelike || len(numbers) == 2 && len(data[0].Fields) == 2 && !c.fractions {
		err = fmt.Errorf("no column is known to hold times, and the numbers in column %d could as well be ids, weights or scores", column+1)
	}
	return column, false, err
}

// firstOrLast chooses among several columns of numbers.
func firstOrLast(data []table.Row, columns, numbers, unix []int) (int, error) {
	// The known layouts have the time first or last. Every sign must agree on which.
	first, last := columns[0], columns[len(columns)-1]
	var votes []int
	vote := func(forFirst, forLast bool) {
		if forFirst && !forLast {
			votes = append(votes, first)
		} else if forLast && !forFirst {
			votes = append(votes, last)
		}
	}
	a, b := describeNumbers(data, first), describeNumbers(data, last)
	vote(slices.Contains(numbers, first), slices.Contains(numbers, last))
	vote(slices.Contains(unix, first), slices.Contains(unix, last))
	vote(a.fractions, b.fractions)
	vote(a.rising, b.rising)
	if len(columns) == 2 {
		vote(a.distinct > 2*b.distinct, b.distinct > 2*a.distinct)
	} else {
		// Senders and receivers are the same people, numbered in one range.
		middle := describeNumbers(data, columns[1])
		vote(a.most > 4*middle.most, b.most > 4*middle.most)
		ifFirst, ifLast := shared(data, columns[1], columns[2]), shared(data, first, columns[1])
		vote(ifFirst > ifLast+0.3, ifLast > ifFirst+0.3)
	}
	votes = slices.Compact(votes)
	if len(votes) != 1 || len(unix) > 0 && !slices.Contains(unix, votes[0]) || len(unix) > 1 && len(unix) < len(columns)-1 {
		return 0, fmt.Errorf("column %d and column %d could both hold the time", numbers[0]+1, numbers[len(numbers)-1]+1)
	}
	return votes[0], nil
}

type numberColumn struct {
	most      float64
	distinct  int
	fractions bool
	rising    bool // in order, and not in long runs as a sorted id is
	timelike  bool // in order, or larger than scores, weights and degrees usually are
}

func describeNumbers(data []table.Row, j int) numberColumn {
	var values []float64
	var c numberColumn
	for _, field := range table.Column(data, j) {
		if d, ok := units.ParseDecimal(field); ok {
			v := d.Size()
			values = append(values, v)
			c.most = max(c.most, v)
			c.fractions = c.fractions || v != math.Floor(v) && v < 1e15
		}
	}
	sorted := slices.IsSorted(values)
	slices.Sort(values)
	large := len(values) > 0 && values[len(values)/2] > 360
	c.distinct = len(slices.Compact(values))
	c.rising = sorted && c.distinct > max(2, len(data)/4)
	c.timelike = large || sorted && c.distinct > min(10, len(data)/4)
	return c
}

// shared returns the share of the values of two columns that the other has too.
func shared(data []table.Row, a, b int) float64 {
	these, those := table.Distinct(data, a), table.Distinct(data, b)
	both := 0
	for id := range these {
		if those[id] {
			both++
		}
	}
	return 2 * float64(both) / float64(len(these)+len(those))
}

// guessUsers takes the first of some columns for the sender, and the second for
// the receiver. That is sure only if they are all there is, and hold the same people.
func guessUsers(data []table.Row, columns []int) (sure bool, err error) {
	// KONECT's third column is a weight, which is 1 for a message.
	if len(columns) == 3 && table.Mostly(data, columns[2], func(f []byte) bool { return string(f) == "1" }) {
		columns = columns[:2]
	}
	for _, j := range columns[:min(len(columns), 2)] {
		if table.Mostly(data, j, isFraction) || table.Mostly(data, j, isClock) {
			return false, fmt.Errorf("column %d holds measurements, not users", j+1)
		}
	}
	if len(columns) == 1 {
		return true, nil
	}
	a, b := len(table.Distinct(data, columns[0])), len(table.Distinct(data, columns[1]))
	common := shared(data, columns[0], columns[1])
	switch {
	case countsRows(data, columns[0]) && (len(columns) > 2 || len(data) > 9):
		return false, fmt.Errorf("column %d could hold the sender or number the rows", columns[0]+1)
	case len(data) >= 20 && a > 1 && b <= 8 && !inRuns(data, columns[1], b) && (a >= 4*b || common == 0 && b <= 3):
		return false, fmt.Errorf("column %d has so few values that it could hold the receiver or a type of event", columns[1]+1)
	case len(columns) > 2 && (common == 0 || shared(data, columns[1], columns[2]) > 0.5+common):
		return false, fmt.Errorf("any of %d columns could hold the sender and the receiver", len(columns))
	}
	return len(columns) == 2 && common > 0 && b <= 8*a && a <= 8*b, nil
}

// inRuns reports whether each of a column's several values has its rows
// together, so that the first rows of a file show only a few.
func inRuns(data []table.Row, j, values int) bool {
	return values > 1 && len(slices.CompactFunc(table.Column(data, j), bytes.Equal)) == values
}

func isFraction(field []byte) bool {
	d, ok := units.ParseDecimal(field)
	// A comma may part a list of ids.
	return ok && d.Size() != math.Floor(d.Size()) && !slices.Contains(field, ',')
}

// countsRows reports whether a column numbers the rows.
func countsRows(data []table.Row, j int) bool {
	start, _ := table.Number(data[0].Field(j))
	for i := range data {
		if v, ok := table.Number(data[i].Field(j)); !ok || v != start+float64(i) {
			return false
		}
	}
	return len(data) > 3
}
