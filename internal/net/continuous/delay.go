package continuous

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"mixsim/delay"
	"mixsim/internal/core/law"
	"mixsim/internal/input/text"
	"mixsim/sim"
)

// Share is a delay that a share P of the packets have.
type Share struct {
	P    float64
	Wait law.Law
}

// Transit is what the graph says of a packet's way.
type Transit struct {
	law.Lattice
	Mixes float64 // the mean number that it visits
}

var errTooLong = fmt.Errorf("the delay's tail is past the limit of %s rounds; shorten the delays or use longer rounds", text.Count(delay.MaxRounds))

// Delay computes the delay from end to end, after any wait before the entry. It
// follows a packet's spectrum through the graph, on a lattice of 32,768 points or more.
func (n *Net) Delay(before ...Share) (Transit, error) {
	longest := law.Reach(n.Link, 1e-15)
	for _, s := range before {
		longest = max(longest, law.Reach(s.Wait, 1e-15))
	}
	var merged *Net
	var latency func(step float64) law.Lattice
	switch {
	case n.Plan == nil:
		merged = n.merged()
	case n.Regions != nil:
		latency, longest = n.latency, max(longest, n.longestLatency())
		fallthrough
	default:
		merged = n.inRow()
	}
	for _, wait := range merged.waits() {
		longest = max(longest, law.Reach(wait, 1e-15))
	}
	span := math.Exp2(math.Ceil(math.Log2(max(longest, 0x1p-40))))
	for span <= 4*delay.MaxRounds {
		// A tail that wraps around the span shows in the mean.
		rough, mean, err := merged.follow(before, latency, span, 1<<10)
		if err != nil {
			return Transit{}, err
		}
		if mean-rough.Mean() > 1e-11*span || mean > span/2 {
			span = max(2*span, math.Exp2(math.Ceil(math.Log2(mean))))
			continue
		}
		fine, _, err := merged.follow(before, latency, span, max(1<<15, 4*int(span)))
		if err == nil && len(fine.Rounds()) > delay.MaxRounds+1 {
			err = errTooLong
		}
		return fine, err
	}
	return Transit{}, errTooLong
}

// Then returns a delay with some wait added.
func Then(first law.Lattice, waits []Share) (law.Lattice, error) {
	// Each point stands for the step around it, which keeps the mean but for half of the first.
	halves := make([]float64, 0, 2*len(first.P))
	for _, p := range first.P {
		halves = append(halves, max(0, p), max(0, p))
	}
	halves[1] *= 2
	after, err := (&Net{Entry: sim.Exit, Link: law.Binned(first.Step/2, halves[1:])}).Delay(waits...)
	return after.Lattice, err
}

func (n *Net) waits() []law.Law {
	distinct := map[law.Law]bool{}
	for _, node := range n.Nodes {
		distinct[node.Wait] = true
	}
	return slices.Collect(maps.Keys(distinct))
}

// merged sends all that goes to like mixes to the first of them, so a layer's width costs nothing.
func (n *Net) merged() *Net {
	type likeness struct {
		wait   law.Law
		region int
		next   Route
	}
	first := map[likeness]int{}
	merged := *n
	merged.Nodes = slices.Clone(n.Nodes)
	for i, node := range n.Nodes {
		var routes []Route
		for _, r := range node.Routes {
			if r.To != sim.Exit && n.Nodes[r.To].Mix {
				to := n.Nodes[r.To]
				like := likeness{to.Wait, to.Region, to.Routes[0]}
				if _, ok := first[like]; !ok {
					first[like] = r.To
				}
				r.To = first[like]
			}
			if k := slices.IndexFunc(routes, func(o Route) bool { return o.To == r.To && o.Latency == r.Latency }); k >= 0 {
				routes[k].P += r.P
			} else if r.P > 0 {
				routes = append(routes, r)
			}
		}
		merged.Nodes[i].Routes = routes
	}
	return &merged
}

// wave is a part of a packet's probability, with its time so far.
type wave struct {
	spectrum     []complex128
	mass, moment float64
}

// place is a node, and the region that a packet has come to.
type place struct{ node, region int }

// front holds the waves that have made the same number of steps.
type front struct {
	*Net
	step    float64
	fft     *fourier.FFT
	turns   []complex128 // the roots of unity
	spectra map[law.Law][]complex128
	waves   map[place]*wave
	out     *wave
}

// follow adds some latency that is independent of the way through n, unless that is nil.
func (n *Net) follow(before []Share, latency func(step float64) law.Lattice, span float64, points int) (j Transit, mean float64, err error) {
	const mostSteps = 100_000
	f := &front{Net: n, step: span / float64(points), fft: fourier.NewFFT(points), spectra: map[law.Law][]complex128{}, waves: map[place]*wave{}}
	for k := range points {
		f.turns = append(f.turns, cmplx.Rect(1, -2*math.Pi*float64(k)/float64(points)))
	}
	f.out = f.empty()
	start := f.empty()
	if before == nil {
		before = []Share{{P: 1}}
	}
	for _, s := range before {
		f.add(start, &wave{f.transform(s.Wait.Lattice(f.step)), 1, s.Wait.Mean()}, s.P, 0)
	}
	if latency != nil {
		l := latency(f.step)
		start.convolve(f.transform(l), l.Mean())
	}
	users := n.Users
	if users == nil {
		users = []int{0}
	}
	for _, region := range users {
		f.send(start, region, Route{To: n.Entry, P: 1 / float64(len(users))})
	}
	for steps := 0; len(f.waves) > 0; steps++ {
		if steps > mostSteps {
			return j, 0, fmt.Errorf("some packets are still inside after %s hops, the limit; let more of them out of each cycle", text.Count(mostSteps))
		}
		j.Mixes += f.advance()
	}
	f.hold(f.out, n.Link)
	j.Lattice = law.Lattice{Step: f.step, P: f.fft.Sequence(nil, f.out.spectrum)}
	for k := range j.P {
		j.P[k] /= float64(points)
	}
	return j, f.out.moment, nil
}

// advance takes every wave through its node, and returns the mass that was in mixes.
func (f *front) advance() (mixed float64) {
	waves := f.waves
	f.waves = map[place]*wave{}
	for _, at := range slices.SortedFunc(maps.Keys(waves), func(a, b place) int { return cmp.Or(a.node-b.node, a.region-b.region) }) {
		w, node := waves[at], f.Nodes[at.node]
		if w.mass < 1e-17 {
			continue
		}
		if node.Mix {
			mixed += w.mass
			f.hold(w, f.Link)
			f.hold(w, node.Wait)
		}
		for _, route := range node.Routes {
			f.send(w, at.region, route)
		}
	}
	return mixed
}

func (f *front) send(w *wave, region int, r Route) {
	if r.To == sim.Exit {
		if f.Regions == nil {
			f.add(f.out, w, r.P, r.Latency)
			return
		}
		for _, user := range f.Users {
			f.add(f.out, w, r.P/float64(len(f.Users)), r.Latency+f.Regions[region][user])
		}
		return
	}
	to := place{r.To, region}
	if node := f.Nodes[r.To]; node.Mix && f.Regions != nil {
		to.region = node.Region
		r.Latency += f.Regions[region][node.Region]
	}
	if f.waves[to] == nil {
		f.waves[to] = f.empty()
	}
	f.add(f.waves[to], w, r.P, r.Latency)
}

func (f *front) empty() *wave { return &wave{spectrum: make([]complex128, len(f.turns)/2+1)} }

// add gives sum a share p of w, later by a latency.
func (f *front) add(sum, w *wave, p, latency float64) {
	whole, late := math.Modf(latency / f.step)
	mask := len(f.turns) - 1
	shift := int(math.Mod(whole, float64(len(f.turns))))
	for k, v := range w.spectrum {
		sum.spectrum[k] += v * f.turns[k*shift&mask] * complex(p*(1-late+late*real(f.turns[k])), p*late*imag(f.turns[k]))
	}
	sum.mass += p * w.mass
	sum.moment += p * (w.moment + latency*w.mass)
}

func (f *front) hold(w *wave, wait law.Law) {
	if wait == (law.Law{}) {
		return
	}
	if f.spectra[wait] == nil {
		if len(f.spectra) >= 16 { // a graph may have thousands of delays
			clear(f.spectra)
		}
		f.spectra[wait] = f.transform(wait.Lattice(f.step))
	}
	w.convolve(f.spectra[wait], wait.Mean())
}

func (w *wave) convolve(spectrum []complex128, mean float64) {
	for k, v := range spectrum {
		w.spectrum[k] *= v
	}
	w.moment += w.mass * mean
}

func (f *front) transform(wait law.Lattice) []complex128 {
	wrapped := make([]float64, len(f.turns))
	for k, p := range wait.P {
		wrapped[k%len(wrapped)] += p
	}
	return f.fft.Coefficients(nil, wrapped)
}

// Smooth reports whether every way through the network has a wait that a shift by some step hardly changes. If not, the
// delay may have detail below that step, such as many exact values, although it looks smooth on a lattice.
func (n *Net) Smooth(step float64) bool {
	const tolerance = 0.02 // of total variation
	smooth := map[law.Law]bool{}
	for _, wait := range append(n.waits(), n.Link) {
		variation, before := 0.0, 0.0
		for _, p := range wait.Lattice(step).P {
			variation += math.Abs(p-before) / 2
			before = p
		}
		smooth[wait] = variation+before/2 <= tolerance
	}
	reached, next := map[int]bool{n.Entry: true}, []int{n.Entry}
	for k := 0; k < len(next); k++ {
		if next[k] == sim.Exit || n.Nodes[next[k]].Mix && smooth[n.Nodes[next[k]].Wait] {
			continue
		}
		for _, route := range n.Nodes[next[k]].Routes {
			if !reached[route.To] {
				reached[route.To], next = true, append(next, route.To)
			}
		}
	}
	return smooth[n.Link] || !reached[sim.Exit]
}
