package likelihood

import (
	"mixsim/internal/num/signal"
)

// Size describes a problem before it is observed.
type Size struct {
	Senders, Receivers, Rounds int
	Messages                   float64 // all that enter
	Delay                      []float64
}

// CPU seconds, as measured on one core with AVX-512.
const (
	perProduct = 1e-10 // dense: a round, sender and receiver
	perMean    = 2e-9  // dense: a round and receiver
	perLink    = 3e-9  // sparse: a cell of Y and a sender who may have caused it
	perCell    = 8e-9  // a cell of Y
	perPair    = 1e-8  // a sender and receiver
)

// plan is how a problem is solved. It depends on the size alone.
type plan struct {
	dense   bool
	steps   int     // at most
	seconds float64 // of a step
	bytes   float64
}

// Cost returns roughly the most CPU seconds and bytes that Solve needs.
func Cost(s Size) (work, bytes float64) {
	how := choose(s)
	return 2 * float64(how.steps+1) * how.seconds, how.bytes
}

func choose(s Size) plan {
	n, m, rounds := float64(s.Senders), float64(s.Receivers), float64(max(1, s.Rounds))
	busy := min(rounds, s.Messages)
	cells := min(rounds*m, s.Messages)
	candidates := min(n, 1+s.Messages/rounds*float64(len(head(s.Delay, kTail))))
	pairs := min(n*m, cells*candidates)
	shared := 16*cells + 24*rounds + 8*busy*candidates + 300*(n+m) + 40*min(pairs, 8*cells) + 12*min(n*m, outputCells+16*n)

	how := plan{seconds: cells*(perCell+perLink*candidates) + perPair*pairs, bytes: shared}
	if seconds := busy*m*(perMean+perProduct*n) + perCell*cells + perPair*n*m; seconds < how.seconds {
		how = plan{dense: true, seconds: seconds, bytes: shared + 24*busy*n + 24*n*m}
	}
	if k := knob("DENSE", -1); k >= 0 {
		how.dense = k > 0
	}
	how.steps = int(knob("MOST", min(100, max(16, 0.25/(how.seconds+1e-9)))))
	return how
}

func (p Problem) size() Size {
	s := Size{Senders: p.X.Width, Receivers: p.Y.Width, Rounds: p.X.Rows(), Delay: p.Delay}
	for _, cell := range p.X.Cells {
		s.Messages += float64(cell.Count)
	}
	if p.Release != nil {
		// A pool costs about as much as the geometric delay of its mean release.
		alpha := signal.Sum(p.Release[:s.Rounds]) / float64(max(1, s.Rounds))
		s.Delay = nil
		for left := 1.0; left > 1e-3 && len(s.Delay) < s.Rounds; left *= 1 - alpha {
			s.Delay = append(s.Delay, alpha*left)
		}
	}
	return s
}
