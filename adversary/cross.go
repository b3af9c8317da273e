package adversary

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
)

// crossSum becomes ZᵀY, with the expected dummies taken off Y.
type crossSum struct {
	// sum is the transpose. With Sparse it is not, and still has the dummies,
	// which the column sums of Z take off in the end.
	sum     kernel.Matrix
	columns []float64
}

func newCrossSum(senders int, c Config) crossSum {
	if c.Sparse {
		return crossSum{kernel.New(senders, c.Receivers), make([]float64, senders)}
	}
	return crossSum{sum: kernel.New(c.Receivers, senders)}
}

func (c crossSum) clone() crossSum { return crossSum{c.sum.Clone(), slices.Clone(c.columns)} }

// addCross adds the pending rounds, whose weights are ones if nil.
func (o *Observer) addCross(c crossSum, z kernel.Matrix, weights []float64) {
	if !o.Sparse {
		kernel.AddTMul(c.sum, o.y.Slice(0, z.Rows), z, weights)
		return
	}
	parallel.For(z.Cols, func(i int) {
		sums, column := c.sum.Row(i), 0.0
		for r := range z.Rows {
			v := z.Row(r)[i]
			if v == 0 {
				continue
			}
			if weights != nil {
				v *= weights[r]
			}
			column += v
			for _, cell := range o.cells.Row(r) {
				sums[cell.Column] += v * float64(cell.Count)
			}
		}
		c.columns[i] += column
	})
}

// finishCross takes over the memory of c.
func (o *Observer) finishCross(c crossSum) kernel.Matrix {
	if !o.Sparse {
		return c.sum.Transposed()
	}
	for i := 0; i < len(c.columns) && o.Dummies != nil; i++ {
		floats.AddScaled(c.sum.Row(i), -c.columns[i], o.Dummies)
	}
	return c.sum
}
