package adversary

import (
	"io"
	"math"

	"mixsim/internal/num/kernel"
	"mixsim/internal/wire"
)

// Save writes the observer's state.
func (o *Observer) Save(to io.Writer) error {
	w := &wire.Writer{W: to}
	w.Int(int64(o.y.Rows))
	w.Int(int64(o.rounds))
	w.Int(int64(o.pending))
	o.eachStored(w.Floats)
	for i := 0; i < 2 && o.needs&NeedsCounts != 0; i++ {
		o.kept[i].Save(w)
	}
	o.cells.Save(w)
	return w.Err
}

// Load reads what Save wrote into a new observer with the same Config.
func (o *Observer) Load(from io.Reader) error {
	r := &wire.Reader{R: from}
	r.Require(r.Int() == int64(o.y.Rows))
	o.rounds, o.pending = r.Count(math.MaxInt32), r.Count(o.y.Rows-1)
	o.eachStored(r.Floats)
	for i := 0; i < 2 && o.needs&NeedsCounts != 0; i++ {
		o.kept[i].Load(r, min(o.keeps, o.Rounds()))
	}
	if o.Sparse {
		o.cells.Load(r, o.pending)
	}
	return r.Err
}

// eachStored visits the numbers of the state in their stored order. A part that
// no estimator needs is empty, and so takes no room.
func (o *Observer) eachStored(visit func([]float64)) {
	scalars := []*float64{&o.ySquare, &o.entropy.messages, &o.entropy.logTotal, &o.entropy.surprise}
	if o.needs&needsWeighted != 0 {
		scalars = append(scalars, &o.weighted.load)
	}
	if o.Pool != nil {
		scalars = append(scalars, &o.pool.held, &o.pool.total, &o.pool.wLogW)
	}
	for _, scalar := range scalars {
		one := []float64{*scalar}
		visit(one)
		*scalar = one[0]
	}
	visit(o.received)
	visit(o.clients.waiting)
	visit(o.clients.since)
	visit(o.clients.dummies)
	visit(o.cross.columns)
	visit(o.weighted.cross.columns)
	visit(o.pool.weights)
	visit(o.outputs[:o.pending])
	visit(o.squares[:o.pending])
	for _, triangle := range []kernel.Matrix{o.gram, o.noise, o.weighted.gram} {
		for i := range triangle.Rows {
			visit(triangle.Row(i)[:i+1])
		}
	}
	stored := []kernel.Matrix{o.cross.sum, o.weighted.cross.sum, o.entropy.xlogx, o.y.Slice(0, o.pending), o.x.Slice(o.lag, o.lag+o.pending), o.totals.Slice(o.lag, o.lag+o.pending)}
	stored = append(stored, o.looped, o.weighted.looped, o.dummyX.Slice(o.lag, o.lag+o.pending))
	for _, window := range o.windows() {
		stored = append(stored, window.Slice(0, o.lag))
	}
	for _, m := range stored {
		for i := range m.Rows {
			visit(m.Row(i))
		}
	}
}
