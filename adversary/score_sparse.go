package adversary

import (
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/sparse"
)

// wide reports whether scoring should skip the zeros of the truth. Otherwise it
// visits every cell, which keeps the digits of an error near 0.
func wide(truth mat.Matrix) bool {
	n, m := truth.Dims()
	_, skips := truth.(mat.RowNonZeroDoer)
	return skips && m > 5000 && float64(n)*float64(m) > 1e6
}

// profile is a row of the truth without its zeros.
type profile struct {
	friends      []sparse.Entry
	zeros        int
	squares, top float64
}

// distance is the squared one from a row of equal elements.
func (p profile) distance(level float64) float64 {
	sum := float64(p.zeros) * level * level
	for _, f := range p.friends {
		sum += (f.Value - level) * (f.Value - level)
	}
	return sum
}

// tops counts the most frequent contacts that are named.
func (p profile) tops(named func(j int) bool) (count int) {
	for _, f := range p.friends {
		if f.Value == p.top && p.top > 0 && named(f.Column) {
			count++
		}
	}
	return count
}

func byFriends(truth mat.Matrix, score func(i int, p profile) float64) []float64 {
	n, m := truth.Dims()
	scores, p := make([]float64, n), profile{}
	for i := range scores {
		p = profile{friends: p.friends[:0]}
		sparse.DoRow(truth, i, func(_, j int, v float64) {
			p.friends = append(p.friends, sparse.Entry{Column: j, Value: v})
			p.squares += v * v
			p.top = max(p.top, v)
		})
		p.zeros = m - len(p.friends)
		scores[i] = score(i, p)
	}
	return scores
}

func scoreSparse(estimate, truth mat.Matrix) Score {
	n, _ := truth.Dims()
	s := Score{TopContacts: make([]float64, n), Named: make([]int, n)}
	s.Errors = byFriends(truth, func(i int, p profile) float64 {
		guess := sparse.Summarise(estimate, i, tie)
		right := p.tops(func(j int) bool { return estimate.At(i, j) >= guess.Best.Value-tie })
		s.TopContacts[i] = float64(right) / float64(guess.Ties)
		s.Named[i] = -1
		if guess.Ties == 1 {
			s.Named[i] = guess.Best.Column
		}
		sum := guess.Squares + p.squares
		for _, f := range p.friends {
			sum -= 2 * f.Value * estimate.At(i, f.Column)
		}
		return max(0, sum)
	})
	return s
}
