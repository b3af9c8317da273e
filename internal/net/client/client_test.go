package client

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/presence"
	"mixsim/internal/num/sparse"
	"mixsim/internal/stattest"
	"mixsim/sim"
	"mixsim/traffic"
)

func init() { stattest.SeedRapid() }

// streaming has three senders who write 0.5 messages a round, in 1.5 slots, with 0.25 dummies on top.
func streaming(seed uint64) *Clients {
	each := func(rate float64, purpose uint64) traffic.Pattern {
		return traffic.Poisson([]float64{rate, rate, rate}, seed+purpose)
	}
	return &Clients{Config: Config{
		Real: traffic.New(each(0.5, 1), traffic.Zipf(3, 4, 2, seed), seed), Load: 5.25, Seed: seed,
		Stages: []journey.Stage{NewStream(&Dummies{Pattern: each(1.5, 2)}, Users{3, 4}, 1), &Dummies{Pattern: each(0.25, 3)}, Loops{sim.Loop(0), sim.Loop(1), sim.Dummy}},
	}}
}

func packets(c *Clients, first, rounds int) (all []journey.Packet) {
	c.CountSparse(first, rounds, new(sparse.Counts))
	for round := first; round < first+rounds; round++ {
		all = append(all, c.Packets(round)...)
	}
	return all
}

func TestAMessageWaitsForASlotAsInAnMM1Queue(t *testing.T) {
	var waits, dummies []float64
	for seed := range uint64(40) {
		const rounds = 2000
		wait, messages, all := 0.0, 0.0, packets(streaming(10*seed), 0, rounds)
		for _, p := range all {
			if p.Real() {
				wait += p.Sent - p.Written
				messages++
			} else if want := []int32{sim.Loop(0), sim.Loop(1), sim.Dummy}[p.Sender]; p.To != want {
				t.Fatalf("a dummy of sender %d goes to %d", p.Sender, p.To)
			}
		}
		waits = append(waits, wait/messages)
		dummies = append(dummies, (float64(len(all))-messages)/3/rounds)
	}
	// The mean wait is 1/(1.5 − 0.5), and the dummies are the empty slots and those on top.
	if stattest.Sigmas(waits, 1) > 4 || stattest.Sigmas(waits, 2) < 4 || stattest.Sigmas(dummies, 1.25) > 4 {
		t.Errorf("the waits are %v, and the dummies %v", waits, dummies)
	}
}

func TestNoMessageIsLostAndCheckpointsChangeNoPacket(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, stop := rapid.Uint64Range(0, 1e6).Draw(t, "seed"), rapid.IntRange(1, 299).Draw(t, "stop")
		whole, first, second := streaming(seed), streaming(seed), streaming(seed)
		want, got := packets(whole, 0, 300), packets(first, 0, stop)
		state, err := first.MarshalBinary()
		if err != nil || second.UnmarshalBinary(state) != nil || !slices.Equal(append(got, packets(second, stop, 300-stop)...), want) {
			t.Fatalf("other packets after round %d, or %v", stop, err)
		}
		counts, written := map[string]int64{}, streaming(seed)
		whole.Stages[0].(journey.Counter).Count(counts)
		written.Stages = nil
		sent := len(slices.DeleteFunc(want, func(p journey.Packet) bool { return !p.Real() }))
		if all := len(packets(written, 0, 300)); all != sent+int(counts[Waiting]) {
			t.Fatalf("of %d messages, %d were sent and %d wait", all, sent, counts[Waiting])
		}
	})
}

func TestXCountsThePacketsThatLeaveTheLastStage(t *testing.T) {
	const rounds = 50
	dense, want, c := make([]int32, 3*rounds), make([]int32, 3*rounds), streaming(1)
	for _, p := range packets(streaming(1), 0, rounds) {
		want[3*int(p.Sent)+int(p.Sender)]++
	}
	var x sparse.Counts
	streaming(1).Count(0, dense)
	if c.CountSparse(0, rounds, &x); !slices.Equal(dense, want) || !slices.Equal(x.Dense(nil), want) {
		t.Errorf("got %v and %v, want %v", dense, x.Dense(nil), want)
	}
}

// counting passes everything on, and counts it.
type counting struct{ seen byte }

func (c *counting) Step(_ int, in []sim.Message, out []*sim.Queue, _ *rand.PCG) int {
	c.seen += byte(len(in))
	out[0].Push(in...)
	return 0
}

func (*counting) Held() [][]sim.Message         { return nil }
func (*counting) Restore([][]sim.Message) error { return nil }
func (c *counting) State() []byte               { return []byte{c.seen} }
func (c *counting) SetState(state []byte) error { c.seen = state[0]; return nil }

func TestAMixThatMakesDummiesKeepsItsOwnState(t *testing.T) {
	var nodes []*counting
	newNode := func() sim.Node { nodes = append(nodes, new(counting)); return nodes[len(nodes)-1] }
	dummies := &MixDummies{Rates: map[string]float64{"mix": 1}}
	net := dummies.Wrap(sim.Network{Places: []sim.Place{{Name: "mix", New: newNode, Links: []sim.Link{{To: sim.Exit}}}}})
	if err := sim.New(streaming(1), net, 1).Run(context.Background(), 10); err != nil {
		t.Fatal(err)
	}
	err := net.Places[0].New().(sim.Stateful).SetState(dummies.nodes[0].State())
	if err != nil || nodes[0].seen == 0 || nodes[1].seen != nodes[0].seen || dummies.nodes[1].made != dummies.nodes[0].made {
		t.Errorf("got %+v from %+v, %v", nodes[1], nodes[0], err)
	}
}

func TestSlotsComeOnlyWhileTheirSenderIsOnline(t *testing.T) {
	const rounds, rate = 3000, 0.7
	schedule := &presence.Schedule{Users: 20, Session: 30, Absence: 50, Seed: 1}
	for _, even := range []bool{false, true} {
		slots, clock := NewSlots(slices.Repeat([]float64{rate}, schedule.Users), even, schedule.Clock(), 2), schedule.Clock()
		rates, latest := make([]float64, schedule.Users), make([]float64, schedule.Users)
		for round := range rounds {
			for _, p := range slots.Pass(round, nil, nil) {
				span := clock.At(p.Sender, p.Sent)
				steady := latest[p.Sender] <= span.From || stattest.Near(p.Sent-latest[p.Sender], 1/rate, 1e-9)
				if !span.Online() || int(p.Sent) != round || even && !steady {
					t.Fatalf("round %d has %+v, after one at %g", round, p, latest[p.Sender])
				}
				rates[p.Sender]++
				latest[p.Sender] = p.Sent
			}
		}
		for i := range rates {
			rates[i] /= clock.Online(int32(i), 0, rounds)
		}
		if stattest.Sigmas(rates, rate) > 4 {
			t.Errorf("even is %v: the rates are %.3f", even, rates)
		}
	}
}
