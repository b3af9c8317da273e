package likelihood

import (
	"math"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/signal"
)

// Size describes a problem before it is observed.
type Size struct {
	Senders, Receivers, Rounds int
	Messages                   float64 // all that enter
	Delay                      []float64
}

// The price of a sweep, in processor seconds. The budgets, and so stored runs, depend on
// it, so it does not follow the code: the dense path takes about a third of its price.
const (
	perOutput  = 5e-9  // a cell of Y that is not 0
	perPair    = 8e-9  // a sender and a receiver who meet
	perRow     = 25e-9 // sparse: reaching an output's row of Z
	perSource  = 3e-9  // sparse: an element of that row
	perMean    = 1e-9  // dense: a round and a receiver
	perProduct = 1e-10 // dense: a round, a sender and a receiver
)

// The share of the delay that each path drops from its end. They are not round,
// so that no usual delay lies on the edge, where rounding would decide.
const (
	sparseTail = 0.0213
	denseTail  = 0.000517
)

// plan is how a problem is solved. It depends on sizes alone.
type plan struct {
	dense   bool
	tail    float64
	sources int  // room for the elements of Z
	parts   int  // workers
	hurried bool // whether a sweep is too dear for the last per cent of the score

	seconds, bytes float64 // of a whole Solve
}

// Cost returns roughly the CPU seconds and the peak bytes of a Solve.
func Cost(s Size) (work, bytes float64) {
	how := choose(s, min(s.Messages, float64(s.Rounds)*float64(s.Senders)), min(s.Messages, float64(s.Rounds)*float64(s.Receivers)))
	return how.seconds, how.bytes
}

func (p Problem) plan() plan {
	s := Size{Senders: p.X.Width, Receivers: p.Y.Width, Rounds: p.X.Rows(), Delay: p.Delay}
	if p.Release != nil {
		// A pool costs about as much as the geometric delay of its mean release.
		alpha := signal.Sum(p.Release[:s.Rounds]) / float64(max(1, s.Rounds))
		s.Delay = nil
		for left := 1.0; left > denseTail && len(s.Delay) < s.Rounds; left *= 1 - alpha {
			s.Delay = append(s.Delay, alpha*left)
		}
	}
	return choose(s, float64(len(p.X.Cells)), float64(len(p.Y.Cells)))
}

// choose returns the faster plan, given how many cells of X and Y are not 0.
func choose(s Size, inputs, outputs float64) plan {
	n, m := float64(s.Senders), float64(s.Receivers)
	rows := min(float64(s.Rounds), outputs)
	lags := significantLags(s.Delay, sparseTail)
	inside := distinct(inputs*lags/float64(max(1, s.Rounds)), n) // senders, in a round
	pairs := distinct(outputs*inside, n*m)

	how := plan{tail: sparseTail}
	sweep := outputs*(perRow+perSource*inside) + perPair*pairs
	sweeps := 14.0 // light traffic needs few
	if dense := rows*m*(perMean+perProduct*n) + perPair*n*m; dense < sweep {
		how = plan{dense: true, tail: denseTail}
		lags = significantLags(s.Delay, denseTail)
		sweep = dense
		sweeps = 2 * mostSteps
	}
	sweep += perOutput * outputs
	how.hurried = sweep > 0.2
	how.sources = int(min(rows*n, inputs*lags))
	// A worker must repay waking a thread, and its slots.
	how.parts = int(max(1, min(16, sweep/(3e-4+1e-7*n))))
	how.seconds = sweeps*sweep + 2e-9*inputs*lags

	contacts := min(pairs, contactsPerReceiver*m+contactsPerOutput*outputs)
	result := n * float64(commonReceivers(s.Senders, s.Receivers))
	how.bytes = 8*float64(how.sources) + 8*outputs + 48*rows + 60*contacts + 20*result + 150*(n+m)
	if how.dense {
		how.parts = min(how.parts, (s.Receivers+block-1)/block)
		how.bytes += 4*rows*(n+kernel.Lanes) + 12*n*min(m, float64(block*how.parts))
	}
	how.bytes += 120 * n * float64(how.parts)
	return how
}

func significantLags(delay []float64, tail float64) (lags float64) {
	for _, share := range head(delay, tail) {
		if share > negligible {
			lags++
		}
	}
	return lags
}

// distinct returns how many of n equal things are hit by random draws.
func distinct(draws, n float64) float64 { return -n * math.Expm1(-draws/max(1, n)) }
