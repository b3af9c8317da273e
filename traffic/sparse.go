package traffic

import (
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// sparseCounter is a pattern or source that can count without its zeros. Either
// way it gives the same counts.
type sparseCounter interface {
	CountSparse(first, rounds int, x *sparse.Counts)
}

// CountSparse is a pattern's Count for so many rounds, without the zeros.
func CountSparse(p Pattern, first, rounds int, x *sim.SparseCounts) {
	if s, ok := p.(sparseCounter); ok {
		s.CountSparse(first, rounds, x)
		return
	}
	n := len(p.Rates())
	step := min(rounds, max(1, 1<<18/n))
	dense := make([]int32, step*n)
	x.Reset(n)
	for done := 0; done < rounds; done += step {
		rows := dense[:min(step, rounds-done)*n]
		p.Count(first+done, rows)
		x.AddDense(rows)
	}
}

func countDensely(s sparseCounter, first, senders int, x []int32) {
	var counts sparse.Counts
	s.CountSparse(first, len(x)/senders, &counts)
	counts.Spread(x)
}
