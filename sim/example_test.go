package sim_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/sim"
	"mixsim/topology"
	"mixsim/traffic"
)

// timed is a new node: it releases all that it holds every fourth round.
type timed struct{ held []sim.Message }

func (n *timed) Step(round int, in []sim.Message, out []*sim.Queue, _ *rand.PCG) int {
	if n.held = append(n.held, in...); round%4 == 3 {
		out[0].Push(n.held...)
		n.held = n.held[:0]
	}
	return len(n.held)
}

func (n *timed) Held() [][]sim.Message { return [][]sim.Message{n.held} }

func (n *timed) Restore(held [][]sim.Message) error {
	n.held = slices.Concat(held...)
	return nil
}

// positive is a new estimator: least squares without its negative entries.
type positive struct{}

func (positive) Estimate(e *adversary.Evidence) (*mat.Dense, error) {
	var p mat.Dense
	err := p.Solve(e.Gram(), e.Cross())
	p.Apply(func(_, _ int, v float64) float64 { return max(0, v) }, &p)
	return &p, err
}

// A node and an estimator of your own, beside the built-in ones.
func Example() {
	const users, seed = 20, 1
	net, err := topology.Graph{Entry: "timed", Nodes: []topology.Node{{
		Name: "timed", Kind: topology.Custom, New: func() sim.Node { return new(timed) },
		Links: []topology.Link{{To: topology.Exit}},
	}}}.Network()
	if err != nil {
		log.Fatal(err)
	}
	rates, truth := slices.Repeat([]float64{5}, users), traffic.Zipf(users, users, 3, seed)
	engine := sim.New(traffic.New(traffic.Poisson(rates, seed), truth, seed), net, seed)
	observer := adversary.NewObserver(adversary.Config{Senders: users, Receivers: users, Delay: delay.Uniform(0, 3)})
	if err := engine.Run(context.Background(), 40_000, observer); err != nil {
		log.Fatal(err)
	}
	tally, evidence := engine.Finish(), observer.Finish()
	for k, count := range tally.Delays {
		fmt.Printf("delay %d: %.2f\n", k, float64(count)/float64(tally.Sent))
	}
	for _, estimator := range []adversary.Estimator{adversary.LSDA{}, positive{}} {
		estimate, err := estimator.Estimate(evidence)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%T: %.1f\n", estimator, adversary.MSE(rates, adversary.Errors(estimate, truth)))
	}
	// Output:
	// delay 0: 0.25
	// delay 1: 0.25
	// delay 2: 0.25
	// delay 3: 0.25
	// adversary.LSDA: 0.6
	// sim_test.positive: 0.4
}
