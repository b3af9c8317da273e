package kernel

import "math"

// MaxComponents is the most that Posterior takes.
const MaxComponents = 32

// Component is one Gaussian of a mixture. The assembly knows its layout.
type Component = struct {
	mean, variance, halfPrecision, logWeight float64
}

// NewComponent returns a Gaussian, or an atom if the variance is 0.
func NewComponent(weight, mean, variance float64) Component {
	c := Component{mean: mean, variance: variance, logWeight: math.Log(weight)}
	if variance > 0 {
		c.halfPrecision = 0.5 / variance
	}
	return c
}

// Moments holds the sums of 1, x and x² under a component's share of the
// posteriors, each in eight parts so that every instruction set adds alike.
type Moments = [3][8]float64

// Cells are independent unknowns x in [0, 1], each with the likelihood
// exp(Shift·x − Precision·x²/2). The matrices have one shape.
type Cells struct {
	Shift, Precision Matrix
	LogZero          Matrix // the logarithm of the prior's weight on x = 0
	Mean, Variance   Matrix // of the posterior
}

// Posterior sets the means and variances of row i, and the moments of each
// component, with tilt added to every shift. The prior is an atom at 0 and the
// components. A component whose posterior peaks outside [0, 1] is moved to the edge.
func (c *Cells) Posterior(i int, tilt float64, prior []Component, moments []Moments) {
	if len(prior) == 0 || len(prior) > MaxComponents || len(moments) != len(prior) {
		panic("kernel: a mixture has the wrong number of components")
	}
	padded := func(m Matrix) []float64 { return m.data[i*m.stride:][:c.Mean.stride] }
	cols, logZero := c.Mean.Cols, padded(c.LogZero)
	for j := cols; j < len(logZero); j++ {
		logZero[j] = math.MaxFloat32 // keeps the padding out of the moments
	}
	clear(moments)
	cpu.posterior(padded(c.Shift), padded(c.Precision), logZero, padded(c.Mean), padded(c.Variance), tilt, prior, moments)
	clear(logZero[cols:])
	clear(padded(c.Mean)[cols:])
	clear(padded(c.Variance)[cols:])
}

type posteriorFunc func(shift, precision, logZero, mean, variance []float64, tilt float64, prior []Component, moments []Moments)

func posteriorPortable(shift, precision, logZero, mean, variance []float64, tilt float64, prior []Component, moments []Moments) {
	const negligible = -40
	var logs, peaks, shrinks, weights [MaxComponents]float64
	for j, r := range precision {
		h, top := shift[j]+tilt, logZero[j]
		for k, c := range prior {
			shrinks[k] = 1 / (1 + r*c.variance)
			x := min(max((c.mean+c.variance*h)*shrinks[k], 0), 1)
			peaks[k] = x
			logs[k] = c.logWeight + x*(h-r/2*x) - c.halfPrecision*(x-c.mean)*(x-c.mean)
			top = max(top, logs[k])
		}
		total := math.Exp(logZero[j] - top)
		for k := range prior {
			weights[k] = 0
			if logs[k]-top > negligible {
				weights[k] = math.Exp(logs[k]-top) * math.Sqrt(shrinks[k])
			}
			total += weights[k]
		}
		first, second := 0.0, 0.0
		for k, c := range prior {
			w, x := weights[k]/total, peaks[k]
			square := w * (x*x + c.variance*shrinks[k])
			moments[k][0][j%8] += w
			moments[k][1][j%8] += w * x
			moments[k][2][j%8] += square
			first += w * x
			second += square
		}
		mean[j] = first
		variance[j] = max(second-first*first, 0)
	}
}
