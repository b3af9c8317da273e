package links

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// series sums samples in batches, which double in size as they come. Neighbouring
// samples are correlated, and long batches hardly are.
type series struct {
	Size, Samples int64
	X, Y          [64]float64
}

func (s *series) add(x, y float64) {
	if s.Samples == s.Size*int64(len(s.X)) {
		merged := series{Size: 2 * s.Size, Samples: s.Samples}
		for i := range s.X {
			merged.X[i/2] += s.X[i]
			merged.Y[i/2] += s.Y[i]
		}
		*s = merged
	}
	s.X[s.Samples/s.Size] += x
	s.Y[s.Samples/s.Size] += y
	s.Samples++
}

func (s *series) ratio() (r Ratio) {
	for i, x := range s.X {
		if y := s.Y[i]; x > 0 {
			r.add(Ratio{1, x, y, x * x, x * y, y * y})
		}
	}
	return r
}

// Ratio estimates ΣY/ΣX from batches.
type Ratio struct {
	Batches float64 `json:"batches"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	XX      float64 `json:"xx"`
	XY      float64 `json:"xy"`
	YY      float64 `json:"yy"`
}

func (r *Ratio) add(o Ratio) {
	*r = Ratio{r.Batches + o.Batches, r.X + o.X, r.Y + o.Y, r.XX + o.XX, r.XY + o.XY, r.YY + o.YY}
}

// Estimate returns the ratio and the half-width of its 95% interval, or nils
// where the batches are too few to tell that.
func (r Ratio) Estimate() (value, ci95 *float64) {
	if r.Batches < 10 {
		return nil, nil
	}
	mean := r.Y / r.X
	squares := max(0, r.YY-2*mean*r.XY+mean*mean*r.XX)
	t := distuv.StudentsT{Sigma: 1, Nu: r.Batches - 1}.Quantile(0.975)
	return &mean, new(t * math.Sqrt(squares*r.Batches/(r.Batches-1)) / r.X)
}

// Sums is what one trial or more have shown.
type Sums struct {
	Entropy Ratio `json:"entropy"`
	Epsilon Ratio `json:"epsilon"`
	Delta   Ratio `json:"delta"`
	// Leftover is how many tagged packets were, by belief, still inside when their sample ended.
	Leftover float64 `json:"leftover"`
	// These count real packets: those behind ε and δ, all, and those that met no honest mix.
	Rivalled  int64 `json:"rivalled"`
	Delivered int64 `json:"delivered"`
	Exposed   int64 `json:"exposed"`
}

// Add takes another trial.
func (s *Sums) Add(o Sums) {
	s.Entropy.add(o.Entropy)
	s.Epsilon.add(o.Epsilon)
	s.Delta.add(o.Delta)
	s.Leftover += o.Leftover
	s.Rivalled += o.Rivalled
	s.Delivered += o.Delivered
	s.Exposed += o.Exposed
}

// Finish leaves out the tagged packets that may still be inside.
func (o *Observer) Finish() Sums {
	o.endSlice()
	return Sums{o.Entropy.ratio(), o.Epsilon.ratio(), o.Delta.ratio(), o.Leftover, o.Rivalled, o.Delivered, o.Exposed}
}
