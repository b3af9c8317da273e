package matching

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Receiver j is away from round 3+j to round 9+2j, and again from round 20+j to beyond the end.
func TestInboxesMatchTheTwin(t *testing.T) {
	const rounds = 30
	d := Delay{Step: 1, P: []float64{0, 0.5, 0.25, 0, 0.25}, Whole: true}
	rapid.Check(t, func(t *rapid.T) {
		e := drawEdges(t, rounds, func(r *rand.Rand, sent int) int { return sent + []int{1, 1, 2, 4}[r.IntN(4)] })
		e.Delay, e.Inboxes = d, &Inboxes{}
		var inside []Output // stand for the spans that have not ended
		for j := range int32(e.Receivers) {
			since, back, last := float64(3+j), float64(9+j), float64(20+j)
			got := Fetch{Output{Time: back, Receiver: j}, since, back + 1}
			e.Outputs = slices.DeleteFunc(e.Outputs, func(o Output) bool {
				waits := o.Receiver == j && o.Time >= since && o.Time <= back
				if waits {
					got.Count++
				}
				return waits || o.Receiver == j && o.Time >= last
			})
			e.Inboxes.Fetches, inside = append(e.Inboxes.Fetches, got), append(inside, Output{Time: last, Receiver: j})
		}
		e.Inboxes.FillingSince = func(float64) (since []float64) {
			for _, o := range inside {
				since = append(since, o.Time)
			}
			return since
		}
		outputs := withFetches(e.Outputs, e.Inboxes.Fetches)
		var b spelt
		for _, in := range e.Inputs {
			within := func(from, until float64) (chance float64) {
				for lag, p := range d.P {
					if time := in.Time + float64(lag); time >= from && time < until {
						chance += p
					}
				}
				return chance
			}
			var row []float64
			for _, o := range e.Outputs {
				row = append(row, within(o.Time, o.Time+1))
			}
			for _, f := range e.Inboxes.Fetches {
				row = append(row, within(f.Since, f.Until))
			}
			for _, o := range inside {
				row = append(row, within(o.Time, rounds))
			}
			b = append(b, row)
		}
		s := newSolver(&e.Known, e.Inputs, outputs)
		e.findUnseen(s, rounds)
		starts := make([]int, s.Senders+1)
		for i := range starts {
			starts[i] = i * s.Receivers
		}
		s.profiles = newProfiles(s.Known, starts, nil)
		same(t, "the circuit", e.Solve(rounds), s.solve(withOpenSpans{b, inside}))
	})
}

// withOpenSpans has, after the solver's outputs, one for each span that has not ended. Its v is 1.
type withOpenSpans struct {
	spelt
	inside []Output
}

func (b withOpenSpans) backward(s *solver) {
	outputs, v := s.outputs, s.v
	s.outputs, s.v = slices.Concat(outputs, b.inside), slices.Concat(v, slices.Repeat([]float32{1}, len(b.inside)))
	b.spelt.backward(s)
	s.outputs, s.v = outputs, v
}

func TestBurstsAreMessages(t *testing.T) {
	inputs := []Input{{Time: 1, Count: 1}, {Time: 2, Count: 1}, {Time: 2, Count: 1}, {Time: 3, Count: 3}}
	FindBursts(inputs, 2, []float64{0.1}, []float64{0.5}, false)
	if inputs[0].Real != 0 || inputs[1].Real != 1 || inputs[2].Real != 1 {
		t.Errorf("at exact times: %+v", inputs)
	}
	// Three packets in a round are one message and a dummy, or three dummies.
	const odds = 0.1 * 0.5 / (0.5 * 0.5 * 0.5 / 6)
	if FindBursts(inputs, 2, []float64{0.1}, []float64{0.5}, true); inputs[0].Real != 0 || math.Abs(float64(inputs[3].Real)-odds/(1+odds)*2/3) > 1e-6 {
		t.Errorf("in rounds: %+v", inputs)
	}
}

func TestTheMeanOfDelaysVariesLess(t *testing.T) {
	d := Delay{Start: 2, Step: 0.5, P: []float64{0.5, 0.2, 0, 0.3}}
	mean := d.meanOf(9, 0)
	first := 0.0
	for k, p := range mean.P {
		first += p * (mean.Start + float64(k)*mean.Step)
	}
	if math.Abs(first-2.55) > 1e-9 || math.Abs(mean.deviation()*mean.Step-d.deviation()*d.Step/3) > 1e-9 {
		t.Errorf("the mean is %g, and the deviation %g", first, mean.deviation()*mean.Step)
	}
}
