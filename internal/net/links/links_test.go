package links

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"mixsim/delay"
	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/num/rng"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

// visit is one packet's stay in a mix.
type visit struct {
	packet  int
	in, out float64
	next    *visit // the packet's, or nil
}

// enumerate returns the chance that packet i is the one that ends as packet j,
// by weighing every matching of each mix's arrivals and departures.
func enumerate(mixes [][]*visit, first []*visit) (p [tags][tags]float64) {
	leavesAs, total := map[*visit]*visit{}, 0.0
	var match func(mix int, weight float64)
	match = func(mix int, weight float64) {
		if mix == len(mixes) {
			total += weight
			for i, v := range first {
				for leavesAs[v].next != nil {
					v = leavesAs[v].next
				}
				p[i][leavesAs[v].packet] += weight
			}
			return
		}
		visits := mixes[mix]
		if len(visits) == 0 {
			match(mix+1, weight)
			return
		}
		for _, order := range combin.Permutations(len(visits), len(visits)) {
			density := 1.0
			for k, v := range visits {
				leavesAs[v] = visits[order[k]]
				wait := leavesAs[v].out - v.in
				density *= math.Exp(-wait * float64(1+mix))
				if wait < 0 {
					density = 0
				}
			}
			if density > 0 {
				match(mix+1, weight*density)
			}
		}
	}
	match(0, 1)
	for i := range p {
		for j := range p[i] {
			p[i][j] /= total
		}
	}
	return p
}

func TestBeliefsEqualAnEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rng.New(rapid.Uint64().Draw(t, "seed"), 0)
		mixes, first := make([][]*visit, 3), make([]*visit, tags)
		batch := journey.Batch{Until: 1}
		for i := range first {
			batch.Journeys = append(batch.Journeys, journey.Journey{Packet: journey.Packet{Sender: int32(i % 3)}})
			hop, link := journey.Hop{Time: (float64(i) + r.Float64()) / tags, Packet: int32(i), From: journey.Outside}, &first[i]
			for k := 0; k == 0 || r.IntN(3) > 0; k++ { // any path, so also cycles
				hop.To = int16(r.IntN(len(mixes)))
				if len(mixes[hop.To]) >= 4 && k > 0 {
					break
				}
				v := &visit{packet: i, in: hop.Time, out: hop.Time + r.ExpFloat64()}
				*link, link = v, &v.next
				mixes[hop.To] = append(mixes[hop.To], v)
				batch.Hops = append(batch.Hops, hop)
				hop.Time, hop.From, hop.To = v.out, hop.To, journey.Between
				if r.IntN(2) == 0 { // a link with latency, or a corrupt mix
					batch.Hops = append(batch.Hops, hop)
					hop.Time, hop.From = v.out+r.Float64(), journey.Between
				}
			}
			hop.To = journey.Between // which keeps the last belief
			batch.Hops = append(batch.Hops, hop)
		}
		o := New(Config{Mixes: make([]Rule, len(mixes)), Rates: []float64{1, 1, 1}})
		ledger := journey.Ledger{Taps: []journey.Tap{o}}
		ledger.Take(&batch)
		ledger.Take(&journey.Batch{From: 1, Until: 1000})
		p := enumerate(mixes, first)
		for j, got := range o.beliefs {
			var want belief
			for i := range tags {
				want[i] = p[i][j]
				want[tags+slices.Index(o.Watched[:], int32(i%3))] += p[i][j]
			}
			if !slices.EqualFunc(got[:], want[:], func(a, b float64) bool { return math.Abs(a-b) < 1e-12 && (a == 0) == (b == 0) }) {
				t.Fatalf("packet %d: got %v, want %v", j, got, want)
			}
		}
	})
}

func TestOnlyMemorylessAndFixedDelaysAreExact(t *testing.T) {
	geometric, _ := delay.Geometric(0.25)
	for i, r := range []Rule{ByPMF(geometric), ByPMF(delay.Fixed(0)), ByPMF(delay.Fixed(3)), ByLaw(law.Gamma(2, 1))} {
		if r.Loose {
			t.Errorf("rule %d is loose", i)
		}
	}
	for i, r := range []Rule{ByPMF(geometric[:20]), ByPMF(delay.Uniform(0, 1)), ByLaw(law.Gamma(2, 1).Cut(9)), ByLaw(law.Gamma(2, 1.1)), ByLaw(law.Uniform(1, 2))} {
		if !r.Loose {
			t.Errorf("rule %d is exact", i)
		}
	}
}

func TestIntervalsCoverCorrelatedSamples(t *testing.T) {
	const runs = 600
	covered := 0.0
	for run := range runs {
		r, s, y := rng.New(1, run), series{Size: 1}, 0.0
		for range 4000 {
			y = 0.8*y + r.NormFloat64()
			s.add(2, 6+y)
		}
		if mean, ci := s.ratio().Estimate(); math.Abs(*mean-3) < *ci {
			covered++
		}
	}
	if math.Abs(covered/runs-0.95) > 3*math.Sqrt(0.95*0.05/runs) {
		t.Errorf("%g of %d intervals cover the mean", covered, runs)
	}
}

func TestFastLogarithm(t *testing.T) {
	for p := 1.0; p > 1e-100; p *= 0.987 {
		if math.Abs(log2(p)-math.Log2(p)) > 1e-6 {
			t.Fatalf("log2(%g) is %g", p, log2(p))
		}
	}
}
