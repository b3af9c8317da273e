package adversary

import (
	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/signal"
)

// fold adds the pending rounds to s; last closes the lagging terms too, as if
// the observation ended here. It changes nothing in o but s and scratch space.
func (o *Observer) fold(s *sums, last bool) {
	rows, lag := o.pending, o.lag
	z := o.z.Slice(lag, lag+rows)
	if z.Cols > 0 {
		o.back.Apply(z, o.x.Slice(0, lag+rows))
	}
	o.back.Apply(o.expected.Slice(lag, lag+rows), o.totals.Slice(0, lag+rows))
	o.surprise.Apply(o.bits.Slice(0, rows), o.totals.Slice(0, lag+rows))
	if o.Pool != nil {
		o.passPool(&s.pool, z)
	}
	o.addCross(s.cross, z, nil)
	o.foldEntropy(&s.entropy, z)
	if o.needs&needsWeighted != 0 {
		o.foldWeighted(s, z)
	}
	if o.dummyX.Cols > 0 {
		o.foldLoops(s, z)
	}
	for _, square := range o.squares[:rows] {
		s.ySquare += square
	}
	if z.Cols == 0 {
		s.rounds += rows
		return
	}
	if o.Pool != nil { // Z is no convolution, so there is no W
		kernel.AddLower(s.gram, z, z, nil)
		s.rounds += rows
		return
	}

	lo, hi := max(0, lag-s.rounds), rows // rows before lo would precede round 0
	if last {
		hi += lag
		o.z.Slice(hi, hi+lag).Clear()
	}
	s.rounds += rows
	if lo >= hi {
		return
	}
	w := o.w.Slice(0, hi-lo)
	o.ahead.Apply(w, o.z.Slice(lo, hi+lag))
	kernel.AddLower(s.gram, o.x.Slice(lo, hi), w, nil)
	if o.sharpness != nil {
		o.foldNoise(s.noise, lo, hi)
	}
}

// foldNoise adds rows lo … hi-1 of the window, whose W is in o.w, to S. Written
// as Zᵀ·(diag(Z·1)·Z − D·diag(Xν)·W), S takes one product and not two.
func (o *Observer) foldNoise(noise kernel.Matrix, lo, hi int) {
	w, z, dummies := o.w.Slice(0, hi-lo), o.z.Slice(lo, hi), signal.Sum(o.Dummies)
	parallel.Rows(w.Rows, w.Cols/2, func(first, last int) {
		for r := first; r < last; r++ {
			floats.ScaleTo(o.sharpW.Row(o.lag+lo+r), -o.totals.Row(lo + r)[totalSharp], w.Row(r))
		}
	})
	o.back.Apply(w, o.sharpW.Slice(lo, o.lag+hi))
	parallel.Rows(w.Rows, w.Cols/2, func(first, last int) {
		for r := first; r < last; r++ {
			floats.AddScaled(w.Row(r), o.leaving(lo+r)+dummies, z.Row(r))
		}
	})
	kernel.AddLower(noise, z, w, nil)
}
