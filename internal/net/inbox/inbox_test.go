package inbox

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/presence"
	"mixsim/internal/num/matching"
	"mixsim/internal/num/sparse"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

const rounds = 40

func drawRule(t *rapid.T, paddings ...int) Rule {
	rule := Rule{Receivers: 2, Every: rapid.SampledFrom([]float64{0, 0.3, 4}).Draw(t, "every"), Seed: rapid.Uint64().Draw(t, "seed"), Users: []int32{1, 0}}
	if rule.Every > 0 {
		rule.Padded = rapid.SampledFrom(paddings).Draw(t, "padded")
	}
	if rapid.Bool().Draw(t, "offline") {
		rule.Schedule = &presence.Schedule{Users: 2, Session: 3, Absence: 5, Seed: rule.Seed}
	}
	return rule
}

// naive plays one receiver's inbox forwards, and returns when it fetches each of some arrivals, and its pulls.
func naive(rule Rule, receiver int32, arrivals []float64) (fetched, pulls []float64) {
	clock, user := rule.Schedule.Clock(), rule.Users[receiver]
	if rule.Every == 0 {
		for _, time := range arrivals {
			fetched = append(fetched, clock.Next(user, time))
		}
		return fetched, nil
	}
	for tick, phase := 0.0, newFetcher(rule).phases[receiver]; len(arrivals) > 0 || tick*rule.Every < rounds; tick++ {
		time := phase + float64(tick*rule.Every)
		if !clock.At(user, time).Online() {
			continue
		}
		pulls = append(pulls, time)
		for room := cmp.Or(rule.Padded, math.MaxInt); room > 0 && len(arrivals) > 0 && arrivals[0] <= time; room-- {
			fetched, arrivals = append(fetched, time), arrivals[1:]
		}
	}
	return fetched, pulls
}

func TestTheOfficeMatchesAnInboxThatIsPlayedForwards(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rule, packets, gateways := drawRule(t, 0, 1, 3), rapid.IntRange(1, 3).Draw(t, "packets"), rapid.Bool().Draw(t, "gateways")
		o, want := NewOffice(rule, packets, gateways), make([]int32, 2*rounds)
		var took, delivered, padding float64
		for receiver := range int32(2) {
			// Each message is written at time 0, and its packets arrive one after another.
			arrivals := rapid.SliceOfNDistinct(rapid.Float64Range(0.001, rounds+5), 5*packets, 5*packets, rapid.ID).Draw(t, "arrivals")
			slices.Sort(arrivals)
			fetched, pulls := naive(rule, receiver, arrivals)
			for k, time := range slices.Backward(arrivals) {
				o.Arrive(&journey.Packet{Sender: int32(k / packets), To: receiver}, time)
				if !gateways {
					time = fetched[k]
				}
				if time < rounds && (gateways || rule.Padded == 0) {
					want[2*int(time)+int(receiver)]++
				}
				if fetched[k] < rounds && rule.Padded > 0 {
					padding--
				}
				if k%packets == packets-1 {
					if took += fetched[k]; fetched[k] < rounds {
						delivered++
					}
				}
			}
			for _, time := range pulls {
				if time < rounds && !gateways {
					want[2*int(time)+int(receiver)] += int32(rule.Padded)
				}
				if time < rounds {
					padding += float64(rule.Padded)
				}
			}
		}
		var got []int32
		cut := rapid.IntRange(1, rounds-1).Draw(t, "cut")
		for _, rows := range []int{cut, rounds - cut} {
			got = append(got, o.Deliver(&sparse.Counts{Width: 2, Ends: make([]int, rows)}).Dense(nil)...)
		}
		counts := map[string]int64{}
		out := o.Finish(counts, nil)
		if !slices.Equal(got, want) || out.Sent != 10 || float64(out.Delivered) != delivered || !stattest.Near(out.Times.Sum, took, 1e-12) || float64(counts[Padding]) != padding {
			t.Fatalf("got %v, %+v and %v; want %v, %g delivered in %g, and %g of padding", got, out, counts, want, delivered, took, padding)
		}
	})
}

// So the view leaks nothing of when a packet arrived, and hides nothing that a delivery shows.
func TestAViewHasExactlyTheSpansThatEndInEachFetch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rule := drawRule(t, 0)
		view, arrivals := NewView(rule), rapid.SliceOfN(rapid.Float64Range(0.001, rounds), 1, 20).Draw(t, "arrivals")
		slices.Sort(arrivals)
		fetched, _ := naive(rule, 0, arrivals)
		waited := map[float64]float32{}
		for k, time := range arrivals {
			if view.Waits(matching.Output{Time: time, Count: 1}) {
				waited[fetched[k]]++
			} else if fetched[k] != time {
				t.Fatalf("%g is shown, although it is fetched at %g", time, fetched[k])
			}
		}
		for _, f := range view.Inboxes().Fetches {
			const instant = 1e-9
			ends, _ := naive(rule, 0, []float64{max(0, f.Since-instant), f.Since + instant})
			if f.Count != waited[f.Time] || f.Until != f.Time || ends[1] != f.Time || ends[0] == f.Time && f.Since > 0 {
				t.Fatalf("got %+v, around whose start packets are fetched at %v", f, ends)
			}
			delete(waited, f.Time)
		}
		if len(waited) > 0 {
			t.Fatalf("%v are missing", waited)
		}
	})
}

func TestAnAbsentReceiverIsTakenToGetItsMean(t *testing.T) {
	rule := Rule{Receivers: 2, Users: []int32{0, 0}, Schedule: &presence.Schedule{Users: 1, Edges: [][]float64{{0, 4, 8, 10}}}}
	y := &sparse.Counts{Width: 2}
	y.AddDense([]int32{1, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 15, 15, 3, 3, 0, 0, 0, 0})
	// The first receiver has 2 packets in 4 rounds, and then 20 in 10. The second gets loops, so only its 15 in 5 rounds count.
	want := []int32{1, 1, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 1, 0, 1, 0, 3, 3, 2, 3, 2, 3}
	if got := NewEvener(rule, 0, []bool{false, true}).Even(y).Dense(nil); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
