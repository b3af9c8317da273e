package adversary

import "mixsim/internal/num/kernel"

// faintest is the least squared length of a column of Z that counts. Least squares
// divides by it, and the square of the error, for an interval, must not overflow.
const faintest = 1e-100

// silenceFaint takes for silent the senders of whom next to nothing can have left,
// as when only the far head of a delay has passed.
func silenceFaint(gram, cross kernel.Matrix) {
	for i := range gram.Rows {
		if square := gram.Row(i)[i]; square <= 0 || square >= faintest {
			continue
		}
		clear(cross.Row(i))
		clear(gram.Row(i))
		for j := range gram.Rows {
			gram.Row(j)[i] = 0
		}
	}
}
