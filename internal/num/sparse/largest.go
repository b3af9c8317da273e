package sparse

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Entry is an element of a row.
type Entry struct {
	Column int
	Value  float64
}

// DoRow visits the elements of row i of any matrix that are not known to be 0.
func DoRow(m mat.Matrix, i int, visit func(i, j int, v float64)) {
	if sparse, ok := m.(mat.RowNonZeroDoer); ok {
		sparse.DoRowNonZero(i, visit)
		return
	}
	_, columns := m.Dims()
	for j := range columns {
		visit(i, j, m.At(i, j))
	}
}

// Largest returns at most so many positive elements of row i, the largest first.
func Largest(m mat.Matrix, i, most int) []Entry {
	var entries []Entry
	least := 0.0
	prune := func() {
		slices.SortFunc(entries, func(a, b Entry) int { return cmp.Or(cmp.Compare(b.Value, a.Value), a.Column-b.Column) })
		if len(entries) > most {
			entries = entries[:most]
			least = entries[most-1].Value
		}
	}
	visit := func(_, j int, v float64) {
		if v > least {
			entries = append(entries, Entry{j, v})
		}
		if len(entries) > 2*most {
			prune()
		}
	}
	if a, ok := m.(*Alike); ok {
		a.doLargest(i, most, visit)
	} else {
		DoRow(m, i, visit)
	}
	prune()
	return entries
}

// Summary is what scoring needs of a row beside its elements.
type Summary struct {
	Squares float64 // their sum
	Best    Entry
	Ties    int // the elements within the tolerance of Best, itself included
}

// Summarise describes row i of a matrix with no negative element, without visiting its zeros.
func Summarise(m mat.Matrix, i int, tolerance float64) (s Summary) {
	if a, ok := m.(*Alike); ok {
		return a.summarise(i, tolerance)
	}
	DoRow(m, i, func(_, j int, v float64) {
		s.Squares += v * v
		if v > s.Best.Value {
			s.Best = Entry{j, v}
		}
	})
	if s.Best.Value <= tolerance {
		_, s.Ties = m.Dims()
		return s
	}
	DoRow(m, i, func(_, _ int, v float64) {
		if v >= s.Best.Value-tolerance {
			s.Ties++
		}
	})
	return s
}
