package topology

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"mixsim/delay"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// Delay computes the delay of a linear graph, up to a tail below 1e-12, by
// following the probability of one message through it round by round.
func (g Graph) Delay() (delay.PMF, error) {
	p, err := g.plan()
	if err != nil {
		return nil, err
	}
	if !g.Linear() {
		return nil, errors.New("only a graph of mixes and switches has a computed delay")
	}
	// Element k of each is the probability of that event k rounds from now.
	arrives, leaves := make([]future, len(p.steps)), make([]future, len(p.steps))
	var exits future
	arrives[p.entry] = future{1}
	var d delay.PMF
	for round := 0; ; round++ {
		for i, s := range p.steps {
			if mass := arrives[i].pop(); mass > 0 {
				floats.AddScaled(leaves[i].reach(len(s.wait)), mass, s.wait)
			}
			mass := leaves[i].pop()
			if mass == 0 {
				continue
			}
			for j, link := range s.links {
				end, when := &exits, link.Latency
				if link.To != sim.Exit {
					end = &arrives[link.To]
					if link.To <= i {
						when-- // that node has already had this round
					}
				}
				end.reach(when + 1)[when] += mass * s.share[j]
			}
		}
		d = append(d, exits.pop())
		if round%250 != 0 {
			continue
		}
		inside := signal.Sum(exits)
		for i := range p.steps {
			inside += signal.Sum(arrives[i]) + signal.Sum(leaves[i])
		}
		if inside < 1e-15 || (round >= delay.MaxRounds && inside < 1e-13) {
			return d.Trim(5e-13), nil
		}
		if round >= delay.MaxRounds {
			return nil, fmt.Errorf("a share of %.3g of the messages is still inside after %d rounds, the limit; shorten the delays or use longer rounds", inside, delay.MaxRounds)
		}
	}
}

// future holds probabilities by the number of rounds from now.
type future []float64

// pop moves on by one round and returns the probability of the round left behind.
func (f *future) pop() float64 {
	if len(*f) == 0 {
		return 0
	}
	mass := (*f)[0]
	*f = (*f)[1:]
	if mass < 1e-100 { // denormal numbers are slow
		return 0
	}
	return mass
}

// reach returns the next n rounds.
func (f *future) reach(n int) []float64 {
	if len(*f) < n {
		*f = append(*f, make([]float64, n-len(*f))...)
	}
	return (*f)[:n]
}
