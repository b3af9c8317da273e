package adversary

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
)

// tie is how near two estimated probabilities must be to count as equal.
const tie = 1e-9

// bySender scores each row of the true profiles; score may overwrite the row.
func bySender(truth mat.Matrix, score func(i int, profile []float64) float64) []float64 {
	n, m := truth.Dims()
	scores, buffer := make([]float64, n), make([]float64, m)
	for i := range scores {
		scores[i] = score(i, kernel.ReadRow(buffer, i, truth))
	}
	return scores
}

// Sharpness returns ν: 1 for a sender with one contact, near 0 for one with many.
func Sharpness(truth mat.Matrix) []float64 {
	if wide(truth) {
		return byFriends(truth, func(_ int, p profile) float64 { return p.squares })
	}
	return bySender(truth, func(_ int, p []float64) float64 { return floats.Dot(p, p) })
}

// Errors returns ‖P̂_i − P_i‖² for each sender.
func Errors(estimate *mat.Dense, truth mat.Matrix) []float64 { return ScoreOf(estimate, truth).Errors }

// BlindErrors is Errors for the guess that all receivers are equally likely.
func BlindErrors(truth mat.Matrix) []float64 {
	if _, m := truth.Dims(); wide(truth) {
		return byFriends(truth, func(_ int, p profile) float64 { return p.distance(1 / float64(m)) })
	}
	return bySender(truth, func(_ int, p []float64) float64 {
		floats.AddConst(-1/float64(len(p)), p)
		return floats.Dot(p, p)
	})
}

// MSE weighs the senders' errors into one figure, Σ μ_i²·errors[i].
func MSE(rates, errors []float64) float64 {
	sum := 0.0
	for i, rate := range rates {
		sum += rate * rate * errors[i]
	}
	return sum
}

// TopContacts returns, for each sender, the chance that the largest entry of
// the estimate is a most frequent contact: 0 or 1 unless entries tie. A nil
// estimate stands for the blind guess.
func TopContacts(estimate *mat.Dense, truth mat.Matrix) []float64 {
	if estimate != nil {
		return ScoreOf(estimate, truth).TopContacts
	}
	_, m := truth.Dims()
	if wide(truth) {
		return byFriends(truth, func(_ int, p profile) float64 { return float64(p.tops(func(int) bool { return true })) / float64(m) })
	}
	nothing := make([]float64, m)
	return bySender(truth, func(_ int, p []float64) float64 {
		chance, _ := name(nothing, p)
		return chance
	})
}

// Score has an estimate's Errors and TopContacts, and for each sender the
// receiver whom it names, or -1 where several tie.
type Score struct {
	Errors, TopContacts []float64
	Named               []int
}

// ScoreOf scores an estimate in any form. It may have more rows than truth.
func ScoreOf(estimate, truth mat.Matrix) Score {
	if _, dense := estimate.(*mat.Dense); wide(truth) && !dense {
		return scoreSparse(estimate, truth)
	}
	n, m := truth.Dims()
	s, guess := Score{TopContacts: make([]float64, n), Named: make([]int, n)}, make([]float64, m)
	s.Errors = bySender(truth, func(i int, p []float64) float64 {
		s.TopContacts[i], s.Named[i] = name(kernel.ReadRow(guess, i, estimate), p)
		floats.Sub(p, guess)
		return floats.Dot(p, p)
	})
	return s
}

// name returns the share of a guess's largest entries that are largest in p,
// and where that entry is, or -1 if there are several.
func name(guess, p []float64) (chance float64, at int) {
	top, best := floats.Max(p), floats.Max(guess)
	named, right := 0.0, 0.0
	for j, v := range guess {
		if v < best-tie {
			continue
		}
		at = j
		named++
		if p[j] == top && top > 0 {
			right++
		}
	}
	if named > 1 {
		at = -1
	}
	return right / named, at
}
