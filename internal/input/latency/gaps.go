package latency

import (
	"math"

	"mixsim/internal/input/text"
)

// isTriangle reports whether there are latencies, and no pair has one in both directions. Zeros may stand for the other half.
func (t *reading) isTriangle() (some bool) {
	for from, row := range t.Values {
		for to, there := range row[:from] {
			back := t.Values[to][from]
			if there > 0 && back > 0 {
				return false
			}
			some = some || there > 0 || back > 0
		}
	}
	return some
}

// fillGaps gives every pair a value. In a matrix only a whole triangle may be missing,
// since a row that lacks one cell may have the others in the wrong columns.
func (t *reading) fillGaps(listed bool) error {
	triangle := t.isTriangle()
	mirrored, zeros, bare, example := 0, 0, 0, [2]int{}
	for from, row := range t.Values {
		for to, v := range row {
			switch back := t.Values[to][from]; {
			case from == to:
				if math.IsNaN(v) {
					row[to] = 0
					bare++
				}
			case math.IsNaN(v) && (math.IsNaN(back) || !listed && !triangle):
				return t.fault("there is no round trip from %s to %s; "+
					"fill it in or remove one of these places, and keep a separator for each empty cell",
					text.Quote(t.Places[from]), text.Quote(t.Places[to]))
			case math.IsNaN(v) || v == 0 && back > 0 && triangle:
				row[to], example = back, [2]int{from, to}
				mirrored++
			case v == 0 && back > 0:
				zeros++
			}
		}
	}
	if triangle && !listed {
		t.warn("Only one triangle of the matrix has values, so each was taken for both directions.")
	} else if mirrored > 0 {
		t.warn("For %s, the value of one direction was taken for both, as there is none from %s to %s.",
			text.Counted(mirrored, "pair"), text.Quote(t.Places[example[0]]), text.Quote(t.Places[example[1]]))
	}
	if zeros > 0 {
		t.warn("For %s, one direction has 0 and takes no time. If 0 stands for no measurement, fill it in.", text.Counted(zeros, "pair"))
	}
	if bare > 0 {
		t.warn("For %s there is no latency within the place itself, so 0 was taken.", text.Counted(bare, "place"))
	}
	return nil
}

// padded extends a row with missing values.
func padded(row []float64, width int) []float64 {
	for len(row) < width {
		row = append(row, math.NaN())
	}
	return row
}
