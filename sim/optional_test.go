package sim_test

import (
	"bytes"
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"mixsim/sim"
	"mixsim/traffic"
)

// counter makes a dummy in every third of its steps, and passes all else on.
type counter struct{ steps byte }

func (c *counter) Step(round int, in []sim.Message, out []*sim.Queue, _ *rand.PCG) int {
	out[0].Push(in...)
	c.steps++
	if c.steps%3 == 0 {
		out[0].Push(sim.Message{To: sim.Dummy, Sent: uint32(round)})
	}
	return 0
}

func (*counter) Held() [][]sim.Message         { return nil }
func (*counter) Restore([][]sim.Message) error { return nil }
func (*counter) Restless()                     {}
func (c *counter) State() []byte               { return []byte{c.steps} }

func (c *counter) SetState(state []byte) error {
	c.steps = state[0]
	return nil
}

func TestANodeActsWhileEmptyAndKeepsItsState(t *testing.T) {
	net := sim.Network{Linear: true, Places: []sim.Place{{New: func() sim.Node { return new(counter) }, Links: []sim.Link{{To: sim.Exit}}}}}
	source := traffic.NewReplay([]traffic.Event{{Round: 1}}, 100, 1, 1)
	first, second := sim.New(source, net, 1), sim.New(source, net, 1)
	var saved bytes.Buffer
	for _, err := range []error{first.Run(context.Background(), 5), first.Save(&saved), second.Load(&saved), second.Run(context.Background(), 30)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if tally := second.Finish(); tally.Dummies != 10 || tally.Sent != 1 || !slices.Equal(tally.Delays, []int64{1}) {
		t.Errorf("got %+v, want one message and ten dummies", tally)
	}
}
