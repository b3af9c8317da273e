// Package adversary estimates who writes to whom from the counts of messages
// that enter and leave a network, and predicts the error of that estimate.
//
// The notation is that of docs/model.md: X and Y hold the counts, one row a
// round; d is the delay; Z = DX is each sender's expected output; row i of P is
// sender i's profile; μ holds the rates and ν_i = Σ_j P[i,j]².
package adversary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/delay"
	"mixsim/internal/num/kernel"
	"mixsim/internal/num/parallel"
	"mixsim/internal/num/sparse"
)

// Config is what the adversary knows beforehand.
type Config struct {
	Senders, Receivers int
	Delay              delay.PMF
	// Pool, if set, says how many of the messages that it holds a lone pool
	// releases at random in a round. Delay must then be a fixed one, that of the
	// pool's link, and Sharpness nil.
	Pool func(held int) (released int)
	// Real is the share of each sender's messages that are not dummies, and
	// Dummies the mean number that the network sends each receiver in a round.
	// Either is nil without that kind of cover.
	Real, Dummies []float64
	// Streams, by sender, says better than Real which packets are real. Loops lists
	// the senders' dummies that are delivered, for Likelihood at most one for each receiver.
	// Both exclude Pool, and need Real unless there are Streams and no Sharpness.
	// With Loops, Sharpness is that of all that arrives per real message.
	Streams []Stream
	Loops   []Loop
	// Offline says that the senders of the Streams write nothing during a long pause of theirs. It needs Real.
	Offline bool
	// Own has, for each sender, the receiver who is the same person or -1. It is
	// nil if that is unknown. Such a sender writes the share OwnShare to themself.
	Own      []int
	OwnShare float64
	// Sharpness is ν. No estimator sees it: it serves Evidence.Exact, and nil
	// saves the time that this takes.
	Sharpness []float64
	// Estimators are those that will see the Evidence. Only one that is
	// Demanding has to be listed.
	Estimators []Estimator
	// Sparse suits many users who are mostly silent. The work then follows the
	// messages, and Gram, Cross and all that rests on them are kept only if one
	// of the Estimators needs them.
	Sparse bool
}

// The columns of Observer.totals, each a sum over the senders.
const (
	totalCount = iota // X·1
	totalSharp        // X·ν, or with a Pool all messages, dummies included
	totalCover        // X·log2(Real)
	totalLoops        // the dummies that come back; only with clients
)

// Observer folds rounds into sums whose size does not depend on their number.
//
// It folds in blocks of its own length, however the rounds are handed to it,
// so the sums have the same bits after a checkpoint or a look at the Evidence.
type Observer struct {
	Config
	sums
	needs                Needs
	kept                 [2]sparse.Counts // X and Y, with NeedsCounts
	keeps                int              // the most rounds in those
	received             []float64        // the column sums of Y, with needsReceived
	sharpness, logReal   []float64
	clients              clients
	looping, loopSquares []float64 // by sender: the sums of its loops' shares, and of their squares

	back, ahead, surprise *kernel.Filter // D, Dᵀ, and D with d·log2(d) for d
	lag                   int            // len(Delay) - 1

	// x, z, totals and expected = D·totals start with lag rows that are already
	// folded; the pending rows follow. y and its two sums hold those only.
	x, z, totals, y  kernel.Matrix
	expected         kernel.Matrix
	dummyX           kernel.Matrix // with Loops: X less its real part, laid out as x
	inputs           sparse.Counts // scratch
	sharpW           kernel.Matrix // −diag(Xν)·W, which starts another lag rows earlier
	outputs, squares []float64
	pending          int
	cells            sparse.Counts // with Sparse, in place of y
	quiet            int           // the latest rounds in a row that ObserveSparse found empty
	w, bits          kernel.Matrix // scratch
	weights          []float64     // scratch
}

// sums covers the folded rounds. The terms in W = DᵀZ look ahead, so they lag.
type sums struct {
	rounds   int
	gram     kernel.Matrix // XᵀW = ZᵀZ, lower triangle
	cross    crossSum      // ZᵀY
	noise    kernel.Matrix // S of the exact error, lower triangle
	looped   kernel.Matrix // ZᵀB, with Loops
	ySquare  float64
	entropy  entropySums
	pool     poolBelief   // with a Pool
	weighted weightedSums // with needsWeighted
}

// NewObserver returns an observer that has seen no round. With no receivers it
// takes a nil y and serves Evidence.Exact alone. It panics with the error of
// Config.Check, so call that first on a Config that comes from a user.
func NewObserver(c Config) *Observer {
	if err := c.Check(); err != nil {
		panic(err)
	}
	needs := NeedsOf(c.Estimators...)
	if !c.Sparse || c.Sharpness != nil {
		needs |= NeedsSums
	}
	// The widths of the dense matrices.
	n, m, lag, block := c.Senders, c.Receivers, len(c.Delay)-1, kernel.Block(len(c.Delay))
	if needs&NeedsSums == 0 {
		n = 0
	}
	if c.Sparse { // a longer block uses each row of ZᵀY more while it is in the cache
		m = 0
		block *= max(1, min(16, 2048/c.Senders))
	}
	totalFields, looped := totalLoops, 0
	if c.hasClients() {
		totalFields++
	}
	if c.Loops != nil {
		looped = n
	}
	o := &Observer{
		clients: newClients(&c), dummyX: kernel.New(lag+block, looped),
		needs: needs, keeps: keptRounds(c.Estimators),
		kept: [2]sparse.Counts{{Width: c.Senders}, {Width: c.Receivers}}, cells: sparse.Counts{Width: c.Receivers},
		Config: c, lag: lag, sharpness: slices.Clone(c.Sharpness),
		back: kernel.NewConvolution(c.Delay), ahead: kernel.NewFilter(c.Delay), surprise: surpriseFilter(c.Delay),
		x: kernel.New(lag+block, n), z: kernel.New(lag+block+lag, n), w: kernel.New(block+lag, n),
		y: kernel.New(block, m), outputs: make([]float64, block), squares: make([]float64, block),
		totals: kernel.New(lag+block, totalFields), expected: kernel.New(lag+block, totalFields), bits: kernel.New(block, totalFields),
		weights: make([]float64, block),
		sums:    sums{gram: kernel.New(n, n), looped: kernel.New(looped, looped), cross: newCrossSum(n, c), entropy: entropySums{xlogx: kernel.New(1, n)}},
	}
	if c.Sharpness != nil {
		o.noise, o.sharpW = kernel.New(n, n), kernel.New(lag+block+lag, n)
	}
	if c.Pool != nil {
		o.pool.weights = make([]float64, n)
	}
	if o.needs&needsReceived != 0 {
		o.received = make([]float64, c.Receivers)
	}
	if o.needs&needsWeighted != 0 {
		o.weighted = weightedSums{gram: kernel.New(n, n), looped: kernel.New(looped, looped), cross: newCrossSum(n, c)}
	}
	if c.hasClients() {
		o.looping, o.loopSquares = make([]float64, c.Senders), make([]float64, c.Senders)
	}
	for _, l := range c.Loops {
		o.looping[l.Sender] += l.Share
		o.loopSquares[l.Sender] += l.Share * l.Share
	}
	for i, real := range c.Real {
		o.logReal = append(o.logReal, math.Log2(max(real, 1e-300)))
		if c.Sharpness != nil {
			o.sharpness[i] *= real
		}
	}
	return o
}

// Rounds returns how many rounds have been observed.
func (o *Observer) Rounds() int { return o.rounds + o.pending }

// Observe takes the next rounds, one row after another. It never fails.
func (o *Observer) Observe(x, y []int32) error {
	n, m := o.Senders, o.Receivers
	if o.Sparse {
		in, out := sparse.Counts{Width: n}, sparse.Counts{Width: m}
		in.AddDense(x)
		out.AddDense(y)
		return o.ObserveSparse(&in, &out)
	}
	o.quiet = 0
	rows := min(len(x)/n, o.keeps-o.kept[0].Rows())
	o.kept[0].AddDense(x[:rows*n])
	o.kept[1].AddDense(y[:rows*m])
	for rest := y; len(rest) > 0 && o.received != nil; rest = rest[m:] {
		for j, count := range rest[:m] {
			o.received[j] += float64(count)
		}
	}
	for len(x) > 0 {
		rows := min(len(x)/n, o.y.Rows-o.pending)
		parallel.Rows(rows, (n+m)/4, func(lo, hi int) {
			for r := lo; r < hi; r++ {
				o.store(o.pending+r, x[r*n:][:n], y[r*m:][:m])
			}
		})
		for r := 0; r < rows && o.hasClients(); r++ { // in order, since a queue links the rounds
			o.inputs.Reset(n)
			o.inputs.AddDense(x[r*n:][:n])
			o.storeClients(o.pending+r, o.inputs.Cells)
		}
		x, y = x[rows*n:], y[rows*m:]
		o.advance(rows)
	}
	return nil
}

// advance counts rows that have been stored, and folds a full block.
func (o *Observer) advance(rows int) {
	o.pending += rows
	if o.pending < o.y.Rows {
		return
	}
	o.fold(&o.sums, false)
	for _, window := range o.windows() {
		window.Slice(0, o.lag).Copy(window.Slice(o.pending, o.pending+o.lag))
	}
	o.pending = 0
	o.cells.Reset(o.Receivers)
}

// windows lists the matrices whose first lag rows come from the block before.
func (o *Observer) windows() []kernel.Matrix {
	if o.sharpness == nil {
		return []kernel.Matrix{o.x, o.totals, o.z, o.dummyX}
	}
	return []kernel.Matrix{o.x, o.totals, o.z, o.expected, o.sharpW, o.dummyX}
}

// store converts one round, and allows for the cover traffic in it.
func (o *Observer) store(r int, x, y []int32) {
	in, out, totals := o.x.Row(o.lag+r), o.y.Row(r), o.totals.Row(o.lag+r)
	totals[totalCount], o.outputs[r] = kernel.Convert(in, x), kernel.Convert(out, y)
	if o.Pool != nil {
		totals[totalSharp] = totals[totalCount]
	}
	if o.Real != nil {
		totals[totalCount] = floats.Dot(in, o.Real)
		floats.Mul(in, o.Real)
		totals[totalCover] = floats.Dot(in, o.logReal)
	}
	if o.sharpness != nil {
		totals[totalSharp] = floats.Dot(in, o.sharpness)
	}
	if o.Dummies != nil {
		floats.Sub(out, o.Dummies)
	}
	o.squares[r] = floats.Dot(out, out)
}

// Evidence returns what is known so far. Observing can go on afterwards.
func (o *Observer) Evidence() *Evidence {
	s := o.sums
	for _, m := range []*kernel.Matrix{&s.gram, &s.noise, &s.looped, &s.entropy.xlogx} {
		*m = m.Clone()
	}
	s.cross = s.cross.clone()
	s.weighted = s.weighted.clone()
	s.pool = s.pool.clone()
	return o.conclude(s)
}

// Finish is Evidence without the copy: the observer cannot be used afterwards.
func (o *Observer) Finish() *Evidence {
	e := o.conclude(o.sums)
	*o = Observer{}
	return e
}

func (o *Observer) conclude(s sums) *Evidence {
	o.fold(&s, true)
	s.gram.Mirror()
	s.noise.Mirror()
	s.weighted.gram.Mirror()
	e := &Evidence{
		gram: s.gram, cross: o.removeLoops(o.finishCross(s.cross), s.looped), noise: s.noise, ySquare: s.ySquare, entropy: s.entropy,
		weightedGram: s.weighted.gram, weightedCross: o.removeLoops(o.finishCross(s.weighted.cross), s.weighted.looped),
		sentDummies: slices.Clone(o.clients.dummies),
		kept:        o.kept, received: slices.Clone(o.received), rounds: s.rounds, known: o.Config, needs: o.needs,
	}
	silenceFaint(e.gram, e.cross)
	silenceFaint(e.weightedGram, e.weightedCross)
	return e
}
