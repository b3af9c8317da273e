package likelihood

import (
	"slices"

	"mixsim/internal/num/parallel"
	"mixsim/internal/num/signal"
)

// source is an element of Z: the messages of a sender that are expected to leave in a round.
type source struct {
	sender int32
	z      float32
}

// expected returns the rows of Z for the given rounds, which ascend. It forgets
// a message once the chance that it is still inside falls below tail.
func expected(p Problem, rounds []int, tail float64) [][]source {
	if p.Release != nil {
		return pooled(p, rounds, tail)
	}
	const parts = 8
	delay := head(p.Delay, tail)
	z := make([][]source, len(rounds))
	parallel.For(parts, func(part int) {
		due := tally{amount: make([]float64, p.X.Width)}
		for k := part * len(z) / parts; k < (part+1)*len(z)/parts; k++ {
			for lag, share := range delay[:min(len(delay), rounds[k]+1)] {
				if share > negligible {
					due.add(p, rounds[k]-lag, share)
				}
			}
			z[k] = due.row(1)
			due.keep(0, tail)
		}
	})
	return z
}

// negligible is a share of messages that only rounding can have made.
const negligible = 1e-10

func pooled(p Problem, rounds []int, tail float64) [][]source {
	z := make([][]source, 0, len(rounds))
	content := tally{amount: make([]float64, p.X.Width)}
	for r := 0; len(z) < len(rounds); r++ {
		content.add(p, r, 1)
		if r == rounds[len(z)] {
			z = append(z, content.row(max(0, p.Release[r])))
		}
		content.keep(1-p.Release[r], tail)
	}
	return z
}

// head returns the delay without its last lags, whose share together is below tail.
func head(delay []float64, tail float64) []float64 {
	left := tail * signal.Sum(delay)
	for len(delay) > 1 && delay[len(delay)-1] < left {
		left -= delay[len(delay)-1]
		delay = delay[:len(delay)-1]
	}
	return delay
}

// tally has an amount for each sender, and lists those whose amount is not 0.
type tally struct {
	amount  []float64
	senders []int32
}

// add adds a share of the messages that entered in round r.
func (t *tally) add(p Problem, r int, share float64) {
	for _, cell := range p.X.Row(r) {
		if t.amount[cell.Column] == 0 {
			t.senders = append(t.senders, cell.Column)
		}
		t.amount[cell.Column] += share * float64(cell.Count)
	}
}

// keep scales the amounts by share, and drops those that fall below least.
func (t *tally) keep(share, least float64) {
	for _, i := range t.senders {
		t.amount[i] *= share
		if t.amount[i] < least {
			t.amount[i] = 0
		}
	}
	t.senders = slices.DeleteFunc(t.senders, func(i int32) bool { return t.amount[i] == 0 })
}

func (t *tally) row(share float64) []source {
	row := make([]source, len(t.senders))
	for k, i := range t.senders {
		row[k] = source{i, float32(share * t.amount[i])}
	}
	return row
}
