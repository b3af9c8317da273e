package matching

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

// spelt is the naive twin of the passes: B with every element written out, by input and output.
type spelt [][]float64

func (b spelt) forward(s *solver) {
	for m := range s.inputs {
		in := &s.inputs[m]
		dummy, home := s.asDummy(in)
		for o, out := range s.outputs {
			carried := float32(0)
			if out.Receiver == home {
				carried = dummy
			}
			if out.Receiver != Dropped && in.Real > 0 {
				carried += in.Real * s.profiles.row(int(in.Sender)).p[out.Receiver]
			}
			s.v[o] += s.u[m] * in.Count * float32(b[m][o]) * carried
		}
	}
}

func (b spelt) backward(s *solver) {
	for m, in := range s.inputs {
		claims := map[int32]float32{}
		for o, out := range s.outputs {
			claims[out.Receiver] += float32(b[m][o]) * s.v[o]
		}
		r, onMessage := s.profiles.row(max(0, int(in.Sender))), float32(0)
		for j, p := range r.p {
			onMessage += p * claims[int32(j)]
		}
		weight := s.rebalance(int32(m), onMessage, claims[s.home(in.Sender)])
		for j := range r.credit {
			r.credit[j] += weight * claims[int32(j)]
		}
	}
}

func (b spelt) solve(s *solver) mat.Matrix {
	starts := make([]int, s.Senders+1)
	for i := range starts {
		starts[i] = i * s.Receivers
	}
	s.profiles = newProfiles(s.Known, starts, nil)
	return s.solve(b)
}

func spell(inputs []Input, outputs []Output, element func(in Input, out Output) float64) (b spelt) {
	for _, in := range inputs {
		row := make([]float64, len(outputs))
		for o, out := range outputs {
			row[o] = element(in, out)
		}
		b = append(b, row)
	}
	return b
}

func same(t *rapid.T, what string, got, want mat.Matrix) {
	// Rounding can decide whether a step keeps its momentum.
	if !mat.EqualApprox(got, want, 0.02) {
		t.Fatalf("%s gives\n%.3f, and its twin\n%.3f", what, mat.Formatted(got), mat.Formatted(want))
	}
}

// observe lets each sender write to the next, in whole rounds. A dummy loops back, or else is dropped.
func observe(seed uint64, users, packets, rounds int, real float32, loops bool, delay func(r *rand.Rand, sent int) int) *Edges {
	r, e := rand.New(rand.NewPCG(seed, 0)), &Edges{Known: Known{Senders: users, Receivers: users}}
	for i := 0; loops && i < users; i++ {
		e.Home = append(e.Home, int32(i))
	}
	for m := range packets {
		from, sent := int32(r.IntN(users)), m*rounds/packets
		e.Inputs = append(e.Inputs, Input{Time: float64(sent), Sender: from, Count: 1, Real: real})
		to := e.home(from)
		if r.Float32() < real {
			to = (from + 1) % int32(users)
		}
		if left := delay(r, sent); to != Dropped && left < rounds {
			e.Outputs = append(e.Outputs, Output{Time: float64(left), Receiver: to, Count: 1})
		}
	}
	slices.SortFunc(e.Outputs, func(a, b Output) int { return cmp.Or(cmp.Compare(a.Time, b.Time), int(a.Receiver-b.Receiver)) })
	return e
}

func drawEdges(t *rapid.T, rounds int, delay func(*rand.Rand, int) int) *Edges {
	real := rapid.SampledFrom([]float32{1, 0.5}).Draw(t, "real")
	return observe(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(2, 9).Draw(t, "users"), 120, rounds, real, rapid.Bool().Draw(t, "loops"), delay)
}

func TestBothWaysToApplyADelayMatchTheTwin(t *testing.T) {
	const rounds = 30
	d := Delay{Step: 1, P: []float64{0, 0.5, 0.25, 0, 0.25}, Whole: true}
	rapid.Check(t, func(t *rapid.T) {
		e := drawEdges(t, rounds, func(r *rand.Rand, sent int) int { return sent + []int{1, 1, 2, 4}[r.IntN(4)] })
		e.Delay = d
		b := spell(e.Inputs, e.Outputs, func(in Input, out Output) float64 {
			if lag := int(out.Time - in.Time); lag >= 0 && lag < len(d.P) {
				return d.P[lag]
			}
			return 0
		})
		solver := func() *solver {
			s := newSolver(&e.Known, e.Inputs, e.Outputs)
			e.findUnseen(s, rounds)
			return s
		}
		s := solver()
		for m, in := range e.Inputs {
			seen := 0.0
			for lag := 0; lag < len(d.P) && int(in.Time)+lag < rounds; lag++ {
				seen += d.P[lag]
			}
			if e.Home == nil {
				seen *= float64(in.Real)
			}
			if math.Abs(1-seen-float64(s.unseen[m])) > 1e-6 {
				t.Fatalf("%+v is unseen with a chance of %g, want %g", in, s.unseen[m], 1-seen)
			}
		}
		want, c := b.solve(s), new(circuit)
		s = solver()
		newPassage(c, s, d.trimmed().bins()).through(s.outputs)
		same(t, "the circuit", c.solve(s, len(c.steps), mail{}), want)
		s = solver()
		same(t, "the list of pairs", s.solve(newNeighbours(d.trimmed()).pairs(s)), want)
	})
}

func TestAPoolMatchesTheTwin(t *testing.T) {
	const rounds = 40
	release := make([]float64, rounds)
	for round := range release {
		release[round] = []float64{0.2, 0, 0.9, 0.5}[round%4]
	}
	rapid.Check(t, func(t *rapid.T) {
		e := drawEdges(t, rounds, func(r *rand.Rand, round int) int {
			for round < rounds && r.Float64() >= release[round] {
				round++
			}
			return round
		})
		e.Release, e.Delay = release, Delay{Step: 1, P: []float64{0.5, 0.5}}
		stays := func(from, to int) float64 {
			chance := 1.0
			for _, share := range release[from:to] {
				chance *= 1 - share
			}
			return chance
		}
		s := newSolver(&e.Known, e.Inputs, e.Outputs)
		for m, in := range e.Inputs {
			s.setLate(m, stays(int(in.Time), rounds))
		}
		same(t, "the pool", e.Solve(rounds), spell(e.Inputs, e.Outputs, func(in Input, out Output) float64 {
			if out.Time < in.Time {
				return 0
			}
			return stays(int(in.Time), int(out.Time)) * release[int(out.Time)]
		}).solve(s))
	})
}

// The twin carries, for each packet, the chance that it is each input. Of three layers of two mixes, one mix is corrupt.
func TestTheTracerMatchesTheTwin(t *testing.T) {
	const users, packets, layers, corrupt, end = 4, 60, 3, 3, 1000
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		type event struct {
			time        float64
			packet, mix int
			arrives     bool
		}
		var events []event
		k := Known{Senders: users, Receivers: users, Home: []int32{0, 1, 2, Dropped}}
		tracer, carried, beliefs := NewTracer(k, make([]*Delay, 2*layers)), make([]Carried, packets), make([][]float64, packets)
		ends := make([]Output, packets)
		for m := range packets {
			now, from := 10*r.Float64(), int32(r.IntN(users+1)-1)
			carried[m], beliefs[m] = tracer.Start(from, now), make([]float64, packets)
			beliefs[m][m], ends[m] = 1, Output{Receiver: k.home(from), Count: 1}
			if from != FromMix && r.IntN(2) == 0 {
				ends[m].Receiver = (from + 1) % users
			}
			for layer := range layers {
				mix, leaves := 2*layer+r.IntN(2), now+r.ExpFloat64()
				if mix != corrupt {
					events = append(events, event{now, m, mix, true}, event{leaves, m, mix, false})
				}
				now = leaves + r.Float64()
			}
		}
		Weigh(tracer.Inputs, slices.Repeat([]float64{0.5}, users), nil, nil)
		slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
		pools, held := mat.NewDense(2*layers, packets, nil), make([]float64, 2*layers)
		for _, e := range events {
			pool := pools.RawRowView(e.mix)
			if e.arrives {
				tracer.Arrive(carried[e.packet], e.mix, e.time)
				for m, chance := range beliefs[e.packet] {
					pool[m] += chance
				}
				held[e.mix]++
				continue
			}
			carried[e.packet] = tracer.Leave(e.mix, e.time)
			for m := range pool {
				beliefs[e.packet][m] = pool[m] / held[e.mix]
				pool[m] -= beliefs[e.packet][m]
			}
			held[e.mix]--
		}
		b := make(spelt, packets)
		for o, end := range ends {
			tracer.End(carried[o], end)
			for m := range b {
				b[m] = append(b[m], beliefs[o][m])
			}
		}
		same(t, "the tracer", tracer.Solve(end, 1), b.solve(newSolver(&k, tracer.Inputs, ends)))
	})
}

// With one message in ten packets, the loops hide nothing once each is matched with its return.
func TestLoopsCancel(t *testing.T) {
	const users, rounds, real = 20, 4000, 0.1
	e := observe(1, users, 16_000, rounds, real, true, func(r *rand.Rand, sent int) int { return sent + 1 + r.IntN(3) })
	e.Delay = Delay{Step: 1, P: []float64{0, 1. / 3, 1. / 3, 1. / 3}, Whole: true}
	onContact := func() (mean float64) {
		p := e.Solve(rounds)
		for i := range users {
			mean += p.At(i, (i+1)%users) / users
		}
		return mean
	}
	if got := onContact(); got < 0.9 {
		t.Errorf("the only contact gets %.2f", got)
	}
	e.Delay.Start = 2
	if got := onContact(); got > 0.5 {
		t.Errorf("with a delay that is two rounds off, the contact still gets %.2f", got)
	}
}

// Under a stream with exact times, Real must be the chance that it claims to be.
func TestWeighFollowsAStreamsQueue(t *testing.T) {
	const rate, slots, packets = 0.2, 1, 200_000
	r := rand.New(rand.NewPCG(1, 0))
	inputs, real := make([]Input, packets), make([]bool, packets)
	now, written := 0.0, r.ExpFloat64()/rate
	for m := range inputs {
		now += r.ExpFloat64() / slots
		inputs[m] = Input{Time: now, Count: 1}
		if real[m] = written < now; real[m] {
			written += r.ExpFloat64() / rate
		}
	}
	Weigh(inputs, nil, []Stream{{Rate: rate, Take: 1 - rate/slots}}, nil)
	var claimed, found [2]float64 // of the packets that are unlikely and likely to be real
	for m, in := range inputs {
		k := min(1, int(in.Real/(rate/slots)))
		claimed[k] += float64(in.Real)
		if real[m] {
			found[k]++
		}
	}
	if !stattest.Near(claimed[0], found[0], 0.1) || !stattest.Near(claimed[1], found[1], 0.1) || found[1] < 1.5*found[0] {
		t.Errorf("it claims %.0f messages where there are %.0f", claimed, found)
	}
}

func TestNothingObservedGivesFiniteProfiles(t *testing.T) {
	e := &Edges{Known: Known{Senders: 2, Receivers: 3, Own: []int{0, -1}}, Delay: Delay{Step: 1, P: []float64{1}}}
	for _, p := range []mat.Matrix{e.Solve(5), NewTracer(e.Known, []*Delay{nil}).Solve(5, 1)} {
		if sum := mat.Sum(p); !(sum >= 0 && sum < 2.001) {
			t.Errorf("got %v", mat.Formatted(p))
		}
	}
}

func TestAContactWhoAnswersGains(t *testing.T) {
	// The first person writes 10 messages to each of the others. The second sends 40 back, and the third none.
	f := newProfiles(&Known{Senders: 3, Receivers: 3, Own: []int{0, 1, 2}}, []int{0, 3, 6, 9}, nil)
	copy(f.p, []float32{0, 0.5, 0.5, 1, 0, 0, 0, 1, 0})
	copy(f.messages, []float32{20, 40, 5})
	f.leanToAnswers()
	answered, unanswered := 0.8*10+0.2*math.Sqrt(10*40), 0.8*10
	if got, want := float64(f.p[1]), answered/(answered+unanswered); !stattest.Near(got, want, 1e-5) {
		t.Errorf("got %g, want %g", got, want)
	}
}
