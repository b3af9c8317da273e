package adversary

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/kernel"
)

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
	return bySender(truth, func(_ int, p []float64) float64 { return floats.Dot(p, p) })
}

// Errors returns ‖P̂_i − P_i‖² for each sender.
func Errors(estimate *mat.Dense, truth mat.Matrix) []float64 {
	return bySender(truth, func(i int, p []float64) float64 {
		floats.Sub(p, estimate.RawRowView(i))
		return floats.Dot(p, p)
	})
}

// BlindErrors is Errors for the guess that all receivers are equally likely.
func BlindErrors(truth mat.Matrix) []float64 {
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
	_, m := truth.Dims()
	guess := make([]float64, m)
	return bySender(truth, func(i int, p []float64) float64 {
		if estimate != nil {
			guess = estimate.RawRowView(i)
		}
		top, best, named, right := floats.Max(p), floats.Max(guess), 0.0, 0.0
		for j, v := range guess {
			if v >= best-1e-9 {
				if named++; p[j] == top && top > 0 {
					right++
				}
			}
		}
		return right / named
	})
}
