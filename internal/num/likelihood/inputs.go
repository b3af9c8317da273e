package likelihood

import (
	"slices"

	"mixsim/internal/num/signal"
)

// negligible is a share of messages that only rounding can have made.
const negligible = 1e-10

// source is an element of Z: the messages of a sender that are expected to leave in a round.
type source struct {
	sender int32
	z      float32
}

// inputs holds rows of Z without their zeros.
type inputs struct {
	sources []source
	spans   []span // by row
}

type span struct{ lo, hi int }

func (z *inputs) row(r int) []source { return z.sources[z.spans[r].lo:z.spans[r].hi] }

// expected returns the rows of Z for the given rounds, which ascend.
func expected(p Problem, rounds []int, how plan) inputs {
	z := inputs{make([]source, 0, how.sources), make([]span, 0, len(rounds))}
	eachRow(p, rounds, how.tail, func(due *tally, share float64) {
		lo := len(z.sources)
		for _, i := range due.senders {
			amount := share * due.amount[i]
			if p.Real != nil {
				amount *= p.Real[i]
			}
			if amount > negligible {
				z.sources = append(z.sources, source{i, float32(amount)})
			}
		}
		z.spans = append(z.spans, span{lo, len(z.sources)})
	})
	return z
}

// eachRow calls visit for each of the rounds, with messages of which a share
// leaves in it. It forgets a message whose chance to be inside is below tail.
func eachRow(p Problem, rounds []int, tail float64, visit func(due *tally, share float64)) {
	due := &tally{amount: make([]float64, p.X.Width)}
	if p.Release != nil {
		for r := 0; len(rounds) > 0; r++ {
			due.add(&p, r, 1)
			if r == rounds[0] {
				visit(due, p.Release[r])
				rounds = rounds[1:]
			}
			due.keep(1-p.Release[r], tail)
		}
		return
	}
	delay := head(p.Delay, tail)
	for _, r := range rounds {
		for lag, share := range delay[:min(len(delay), r+1)] {
			if share > negligible {
				due.add(&p, r-lag, share)
			}
		}
		visit(due, 1)
		due.keep(0, tail)
	}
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

// add takes a share of a row of X.
func (t *tally) add(p *Problem, r int, share float64) {
	cells := p.X.Row(r)
	for k, cell := range cells {
		count := float64(cell.Count)
		if p.Shares != nil {
			count *= float64(p.Shares[p.X.Ends[r]-len(cells)+k])
		}
		if t.amount[cell.Column] == 0 && count > 0 {
			t.senders = append(t.senders, cell.Column)
		}
		t.amount[cell.Column] += share * count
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
