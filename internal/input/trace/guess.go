package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"mixsim/internal/input/table"
)

// guessTime finds the time among some columns by their values alone.
func guessTime(data []table.Row, columns []int) (column int, sure bool, err error) {
	isUnix := func(field []byte) bool {
		d, ok := parseDecimal(field)
		return ok && unixUnit(d.size()) != ""
	}
	those := func(test func([]byte) bool) []int {
		return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return !mostly(data, j, test) })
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
		return 0, false, errors.New("no column holds times")
	case len(numbers) == 1:
		return numbers[0], false, nil
	}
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
		return 0, false, fmt.Errorf("column %d and column %d could both hold the time", numbers[0]+1, numbers[len(numbers)-1]+1)
	}
	return votes[0], false, nil
}

type numberColumn struct {
	most      float64
	distinct  int
	fractions bool
	rising    bool // in order, and not in long runs as a sorted id is
}

func describeNumbers(data []table.Row, j int) numberColumn {
	var values []float64
	var c numberColumn
	for _, field := range columnOf(data, j) {
		if d, ok := parseDecimal(field); ok {
			v := d.size()
			values = append(values, v)
			c.most = max(c.most, v)
			c.fractions = c.fractions || v != math.Floor(v) && v < 1e15
		}
	}
	sorted := slices.IsSorted(values)
	slices.Sort(values)
	c.distinct = len(slices.Compact(values))
	c.rising = sorted && c.distinct > max(2, len(data)/4)
	return c
}

// shared returns the share of the values of two columns that the other has too.
func shared(data []table.Row, a, b int) float64 {
	in := map[string][2]bool{}
	for i := range data {
		for side, j := range []int{a, b} {
			sides := in[string(data[i].Field(j))]
			sides[side] = true
			in[string(data[i].Field(j))] = sides
		}
	}
	both := 0
	for _, sides := range in {
		if sides[0] && sides[1] {
			both++
		}
	}
	return 2 * float64(both) / float64(len(in)+both)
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
