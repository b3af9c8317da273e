package bayes

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// noiseShares returns each receiver's share of the messages that leave. For
// Poisson outputs, the covariance of its column of Cross is that share of Gram.
func noiseShares(p Problem) []float64 {
	shares := slices.Clone(p.Received)
	if p.Dummies != nil {
		floats.Add(shares, p.Dummies)
	}
	total := max(signal.Sum(shares), 1)
	for j, count := range shares {
		shares[j] = max(count, 1) / total
	}
	return shares
}

// surplus returns the row sums of Cross − Gram·P. They are the same for every
// P whose rows sum to 1, so they are pure noise.
func surplus(p Problem) []float64 {
	sums := make([]float64, p.Gram.Rows)
	for i := range sums {
		sums[i] = signal.Sum(p.Cross.Row(i)) - signal.Sum(p.Gram.Row(i))
	}
	return sums
}

// dispersion returns the variance of the noise as a multiple of Poisson's. It
// is the surplus's χ² for each degree of freedom, which is large if Z does not
// explain Y. A network that conserves messages makes the surplus much quieter
// than any one receiver, and those a little quieter than Poisson, hence the floor.
func dispersion(gram kernel.Matrix, surplus []float64) float64 {
	const floor = 0.93
	inverse := gram.Clone()
	for i := range gram.Rows {
		inverse.Row(i)[i] += leastPrecision(gram.Row(i)[i])
	}
	kernel.Invert(inverse)
	chiSquare := 0.0
	for i, v := range surplus {
		chiSquare += v * floats.Dot(inverse.Row(i), surplus)
	}
	return max(chiSquare/max(kernel.Dot(inverse, gram), 1), floor)
}

// leastPrecision is what a diagonal element of Gram needs added for an accurate inverse.
func leastPrecision(diagonal float64) float64 { return 1e-5*diagonal + 1e-12 }

// soften returns a copy of p in which each receiver's total is a little noisier.
// Heavy traffic fixes those totals so much better than any cell that the
// iteration would lock onto its first guess at explaining them. The noise is a
// small share of what the lesser senders' uncertain cells put into a total, so
// it costs the heaviest next to nothing.
func soften(p Problem, rates []float64) Problem {
	const share = 1e-3
	totals := make([]float64, p.Cross.Cols)
	messages, noise, heaviest := 0.0, 0.0, floats.MaxIdx(rates)
	for i := range rates {
		messages += signal.Sum(p.Gram.Row(i))
		floats.Add(totals, p.Cross.Row(i))
	}
	for i, rate := range rates {
		if i != heaviest {
			timing := max(p.Gram.Row(i)[i]-messages*rate*rate, 0) // the precision that the totals do not give
			noise += share * rate * rate / (timing + firstSite)
		}
	}
	lost := messages * noise / (1 + messages*noise)
	p.Gram = p.Gram.Clone()
	p.Cross = p.Cross.Clone()
	for i, rate := range rates {
		floats.AddScaled(p.Gram.Row(i), -lost*rate*messages, rates)
		floats.AddScaled(p.Cross.Row(i), -lost*rate, totals)
	}
	return p
}
