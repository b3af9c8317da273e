package traffic

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/stattest"
	"mixsim/sim"
)

func TestRecipientsFitTheProfiles(t *testing.T) {
	for name, p := range map[string]*Profiles{
		"zipf":     Zipf(4, 9, 5, 1),
		"friends":  Uniform(4, 9, 3, 1),
		"everyone": Uniform(4, 9, 9, 1),
		"rows":     FromRows(4, 9, func(i int, w []float64) { w[i], w[8] = 3, float64(i) }),
	} {
		// Silent senders stand between and after the others, and one crosses a batch.
		x, source := []int32{700, 0, 3, 0}, New(Poisson(make([]float64, 4), 1), p, 1)
		counts := [2][]int64{make([]int64, 9), make([]int64, 9)}
		for round := range 2000 {
			var entry sim.Queue
			source.Address(round, x, &entry)
			if len(entry) != 703 || entry[702].Sent != uint32(round) {
				t.Fatalf("%s: %d messages", name, len(entry))
			}
			for k, m := range entry {
				counts[k/700][m.To]++
			}
		}
		if !stattest.Fits(counts[0], mat.Row(nil, 0, p)) || !stattest.Fits(counts[1], mat.Row(nil, 2, p)) {
			t.Errorf("%s: counts %v", name, counts)
		}
	}
}

func TestZipfWeights(t *testing.T) {
	row := slices.Sorted(slices.Values(mat.Row(nil, 1, Zipf(2, 4, 3, 1))))
	if !mat.EqualApprox(mat.NewVecDense(4, row), mat.NewVecDense(4, []float64{0, 2.0 / 11, 3.0 / 11, 6.0 / 11}), 1e-15) {
		t.Errorf("weights %v", row)
	}
}

func TestBurstsHaveTheirRateAndLength(t *testing.T) {
	const senders, rounds = 200, 4000
	x := make([]int32, senders*rounds)
	Bursty(slices.Repeat([]float64{10}, senders), 6, 0.25, 1).Count(0, x) // 40 a round when on, so never 0
	var rates, bursts []float64
	for i := range senders {
		sum, on, ends := 0.0, 0.0, 0.0
		for r := range rounds - 1 {
			if count := x[r*senders+i]; count > 0 {
				sum, on = sum+float64(count), on+1
				if x[(r+1)*senders+i] == 0 {
					ends++
				}
			}
		}
		rates, bursts = append(rates, sum/(rounds-1)), append(bursts, on/ends)
	}
	if stattest.Sigmas(rates, 10) > 4 || stattest.Sigmas(bursts, 6) > 4 || stattest.Sigmas(bursts, 7) < 4 {
		t.Errorf("the rate is %.1f σ off and the length %.1f σ", stattest.Sigmas(rates, 10), stattest.Sigmas(bursts, 6))
	}
}

func TestThresholdRoundsHoldTheirMessages(t *testing.T) {
	rates := []float64{1, 3, 0, 4}
	for name, timed := range map[string]Pattern{"poisson": Poisson(rates, 1), "bursty": Bursty(rates, 3, 0.5, 1)} {
		pattern, x := Threshold(timed, 10, 1), make([]int32, 4*40_000)
		pattern.Count(0, x)
		means := make([]float64, 100) // of sender 1, over batches much longer than a burst
		for r, row := range slices.Collect(slices.Chunk(x, 4)) {
			if row[0]+row[1]+row[3] != 10 || row[2] != 0 {
				t.Fatalf("%s: round %v", name, row)
			}
			means[r/400] += float64(row[1]) / 400
		}
		if stattest.Sigmas(means, 3.75) > 4 || math.Abs(pattern.Rates()[1]-3.75) > 1e-12 {
			t.Errorf("%s: sender 1 is %.1f σ off its rate %g", name, stattest.Sigmas(means, 3.75), pattern.Rates()[1])
		}
	}
}

func TestReplayIgnoresTheOrderOfEvents(t *testing.T) {
	r := NewReplay([]Event{{2, 1, 0}, {0, 1, 2}, {0, 0, 1}, {0, 1, 0}, {0, 1, 0}}, 4, 2, 3)
	x := make([]int32, 10)
	r.Count(0, x)
	var entry sim.Queue
	r.Address(0, x[:2], &entry)
	if !slices.Equal(x, []int32{1, 3, 0, 0, 0, 1, 0, 0, 1, 3}) || !slices.Equal(entry, sim.Queue{{To: 1}, {To: 0}, {To: 0}, {To: 2}}) {
		t.Errorf("counts %v, messages %v", x, entry)
	}
	if !slices.Equal(mat.Row(nil, 1, r.Profiles()), []float64{0.75, 0, 0.25}) || !slices.Equal(r.Rates(), []float64{0.25, 1}) {
		t.Errorf("profile %v, rates %v", mat.Row(nil, 1, r.Profiles()), r.Rates())
	}
}
