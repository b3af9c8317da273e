package adversary

import (
	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/sparse"
)

// ObserveSparse is Observe for counts without their zeros, whose type is sim.SparseCounts.
func (o *Observer) ObserveSparse(x, y *sparse.Counts) error {
	var denseX, denseY []int32
	for lo := 0; lo < x.Rows(); {
		hi := min(x.Rows(), lo+o.y.Rows-o.pending)
		in, out := x.Slice(lo, hi), y.Slice(lo, hi)
		quiet := 0
		if len(in.Cells)+len(out.Cells) == 0 {
			quiet = o.quiet + hi - lo
		}
		switch {
		case hi-lo == o.y.Rows && o.atRest(quiet):
			o.keep(in, out)
			o.rounds += hi - lo
		case o.Sparse:
			o.keep(in, out)
			o.storeSparse(in, out)
			o.advance(hi - lo)
		default:
			denseX, denseY = in.Dense(denseX), out.Dense(denseY)
			o.Observe(denseX, denseY)
		}
		o.quiet = quiet
		lo = hi
	}
	return nil
}

// atRest reports whether a block that ends so many empty rounds would add only
// zeros, and leave only zeros in the windows.
func (o *Observer) atRest(quiet int) bool {
	return quiet >= o.y.Rows+4*o.lag && o.Dummies == nil && o.Pool == nil
}

func (o *Observer) keep(x, y *sparse.Counts) {
	for r := 0; r < x.Rows() && o.kept[0].Rows() < o.keeps; r++ {
		o.kept[0].AddRow(x.Row(r))
		o.kept[1].AddRow(y.Row(r))
	}
	for k := 0; k < len(y.Cells) && o.received != nil; k++ {
		o.received[y.Cells[k].Column] += float64(y.Cells[k].Count)
	}
}

// storeSparse is store for the next rounds.
func (o *Observer) storeSparse(x, y *sparse.Counts) {
	dummySquares := floats.Dot(o.Dummies, o.Dummies)
	for row := range x.Rows() {
		r := o.pending + row
		in, totals := o.x.Row(o.lag+r), o.totals.Row(o.lag+r)
		clear(in)
		clear(totals)
		for _, cell := range x.Row(row) {
			count := float64(cell.Count)
			if o.Pool != nil {
				totals[totalSharp] += count
			}
			if o.Real != nil {
				count *= o.Real[cell.Column]
				totals[totalCover] += count * o.logReal[cell.Column]
			}
			if o.sharpness != nil {
				totals[totalSharp] += count * o.sharpness[cell.Column]
			}
			totals[totalCount] += count
			if len(in) > 0 {
				in[cell.Column] = count
			}
		}
		if o.hasClients() {
			o.storeClients(r, x.Row(row))
		}
		o.cells.AddRow(y.Row(row))
		o.outputs[r] = float64(sparse.Total(y.Row(row)))
		o.squares[r] = dummySquares
		for _, cell := range y.Row(row) {
			count := float64(cell.Count)
			o.squares[r] += count * count
			if o.Dummies != nil {
				o.squares[r] -= 2 * count * o.Dummies[cell.Column]
			}
		}
	}
}
