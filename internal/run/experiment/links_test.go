package experiment

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

// bare is the Loopix example without its cover: 100 senders at 1/s, and 3 × 3 mixes of 0.1 s.
const bare = "mixnet cover={mix_rate=0} adversary.estimators=lsda traffic.round=1s profiles.receivers=10 "

const oneMix = " topology.layers=1 topology.width=1 "

func play(t *testing.T, line string) *result.Run { return run(t, &Experiment{Model: build(t, line)}) }

func warns(r *result.Run, part string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, part) })
}

// The values are those of bench/reference/links.py. Nym's simulator agrees on the entropies.
func TestLinkFiguresMeetTheReference(t *testing.T) {
	for _, c := range stattest.Cases(1, []struct {
		line                             string
		entropy, epsilon, delta, corrupt float64
	}{
		{"", 5.777, 5.77, 0.049, 0},
		{oneMix, 4.763, 9.67, 0.002, 0},
		{"topology.width=1", 5.965, 5.85, 0, 0},
		{"topology.width=10", 4.058, 1.86, 0.690, 0},
		{"traffic.rate=0.1/s duration=500000s traffic.round=10s", 1.482, 0.41, 0.972, 0},
		{"topology.delay.mean=1s", 9.298, 0.211, 0, 0},
		{"topology.corrupt=1", 4.693, 6.76, 0.228, 1.0 / 27},
		{"cover.sender_rate=1/s", 6.907, 2.23, 0, 0},
		{`topology.link={kind="uniform",min="10ms",max="100ms"}`, 5.830, 5.52, 0.047, 0},
		{"cover.mix_rate=10/s", 6.783, 6.18, 0, 0},
	}) {
		l := play(t, bare+"duration=20000s "+c.line).Links
		if math.Abs(*l.Entropy-c.entropy) > 0.03 || !stattest.Near(*l.Epsilon, c.epsilon, 0.05) || math.Abs(*l.Delta-c.delta) > 0.01 || math.Abs(*l.MeasuredCorruptPaths-c.corrupt) > 0.001 || !l.Exact {
			t.Errorf("%s: got %g bits, ε %g, δ %g, %g corrupt", c.line, *l.Entropy, *l.Epsilon, *l.Delta, *l.MeasuredCorruptPaths)
		}
	}
}

// The settings are those of Ben Guirat and Diaz, PoPETs 2022, figures 7 and 8.
func TestEntropyOfBusyNetworks(t *testing.T) {
	stattest.Slow(t)
	for _, c := range [][4]float64{{1, 10, 300, 10.253}, {2, 10, 150, 13.296}, {3, 10, 120, 13.039}, {10, 10, 50, 11.469}, {3, 100, 300, 12.730}} {
		layers := c[0]
		line := fmt.Sprintf("traffic.rate=50/s topology.link=50ms topology.layers=%g topology.width=%g rounds=%g topology.delay.mean=%g", layers, c[1], c[2], (1-0.05*(layers+1))/layers)
		if l := play(t, bare+line).Links; math.Abs(*l.Entropy-c[3]) > 0.03 {
			t.Errorf("%g × %g: got %g ± %g, want %g", layers, c[1], *l.Entropy, *l.EntropyCI95, c[3])
		}
	}
}

func overPoisson(mean float64, f func(n float64) float64) (sum float64) {
	for n := 0.0; n < 10*mean+50; n++ {
		sum += distuv.Poisson{Lambda: mean}.Prob(n) * f(n)
	}
	return sum
}

func TestOneMixMeetsItsClosedForm(t *testing.T) {
	xlogx := func(x float64) float64 { return x * math.Log2(max(x, 1)) }
	gain := func(n float64) float64 { return xlogx(n+1) - xlogx(n) }
	batch := func(n float64) float64 { return math.Log2(n + 1) }
	const few = " traffic.senders=5 traffic.rate=1 profiles.receivers=10 adversary={links=true,estimators=\"lsda\"} rounds=20000 "
	for line, want := range map[string]float64{
		bare + oneMix + "duration=2000s":                                     overPoisson(10, gain),
		bare + oneMix + "duration=2000s topology.delay.mean=5ms":             overPoisson(0.5, gain),
		"single" + few + `objective={kind="fixed",rounds=0}`:                 overPoisson(5, batch),
		"single" + few + `objective={kind="fixed",rounds=3} topology.link=2`: overPoisson(5, batch),
		// Serjantov and Danezis's (2002), for a pool that keeps 6 and takes 3 at a time.
		"pool" + few + "traffic.round_messages=3 topology.node.pool.keep=6 topology.node.pool.fraction=1": 3*math.Log2(9) - 2*math.Log2(6),
		"single" + few + `objective={kind="fixed",rounds=0} cover.mix_rate=4`:                             overPoisson(9, batch),
	} {
		if l := play(t, line).Links; !l.Exact || math.Abs(*l.Entropy-want) > 2**l.EntropyCI95 || *l.EntropyCI95 > 0.03 {
			t.Errorf("%s: got %g ± %g, want %g", line, *l.Entropy, *l.EntropyCI95, want)
		}
	}
}

// The values are those of bench/reference/links.py, with a tick of 0.05 s. Its entropy has a standard error of 0.02.
func TestLinksInRounds(t *testing.T) {
	l := play(t, bare+"topology.clock=rounds traffic.round=50ms duration=5000s topology.corrupt=1").Links
	if math.Abs(*l.Entropy-5.055) > 0.07 || !stattest.Near(*l.Epsilon, 6.47, 0.05) || math.Abs(*l.Delta-0.123) > 0.015 || math.Abs(*l.MeasuredCorruptPaths-1.0/27) > 0.001 {
		t.Errorf("got %g bits, ε %g, δ %g, %g corrupt", *l.Entropy, *l.Epsilon, *l.Delta, *l.MeasuredCorruptPaths)
	}
}

// Senders that differ are watched in turns, the busy ones more often.
func TestWatchingSendersInTurns(t *testing.T) {
	l := play(t, bare+"duration=20000s traffic.rate=["+strings.Repeat("1,", 99)+"1.001] topology.link=20ms").Links
	if !stattest.Near(*l.Epsilon, 5.77, 0.05) || math.Abs(*l.Delta-0.049) > 0.01 {
		t.Errorf("got ε %g and δ %g", *l.Epsilon, *l.Delta)
	}
	// Where a mix is nearly always empty, a rival is possible only if its packet is inside or arrives meanwhile.
	l = play(t, bare+oneMix+"duration=4000s topology.delay.mean=1ms traffic.senders=12 traffic.rate=["+strings.Repeat("1,", 10)+"20,20]").Links
	const rivalRate = (40*(20+10) + 10*(40+9)) / 11.0 / 50
	if want := 1 - 2*rivalRate*1e-3; math.Abs(*l.Delta-want) > 2**l.DeltaCI95 || *l.DeltaCI95 > 1e-3 {
		t.Errorf("δ is %g ± %g, not %g", *l.Delta, *l.DeltaCI95, want)
	}
}

func TestOtherDelaysGetAMarkedBound(t *testing.T) {
	// No observer can leave less than the lower ends, and one who weighs by the density leaves the upper.
	for shape, want := range map[string][2]float64{"100": {2, 2.28}, "4": {4.1, 4.36}} {
		r := play(t, bare+oneMix+`duration=1000s topology.delay={kind="gamma",mean="100ms",shape=`+shape+"}")
		if l := r.Links; *l.Entropy < want[0] || *l.Entropy > want[1] || l.Exact || l.Epsilon != nil || l.Delta != nil || !warns(r, "upper bound") {
			t.Errorf("shape %s: got %g bits in %+v", shape, *l.Entropy, l)
		}
	}
}

func TestMixesThatHideNothing(t *testing.T) {
	for line, corrupt := range map[string]float64{"topology.corrupt=3": 1, `topology.delay={kind="fixed",rounds="1s"}`: 0, "topology.delay.mean=1e-300": 0} {
		r := play(t, bare+"duration=300s "+line)
		if l := r.Links; *l.Entropy != 0 || *l.Delta != 1 || l.Epsilon != nil || *l.MeasuredCorruptPaths != corrupt || !warns(r, "δ is about 1") {
			t.Errorf("%s: got %g bits, δ %g, %g corrupt", line, *l.Entropy, *l.Delta, *l.MeasuredCorruptPaths)
		}
	}
}

func TestAShortRunHasNoLinkFigures(t *testing.T) {
	r := play(t, bare+"duration=1s")
	if l := *r.Links; l != (result.Links{Exact: true, CorruptPaths: l.CorruptPaths, RouteEntropy: l.RouteEntropy, FirstCorrupt: l.FirstCorrupt}) ||
		!warns(r, "Too few packets") || !warns(r, "ε and δ need") || !warns(r, "corrupt paths is null") {
		t.Errorf("got %+v and %q", r.Links, r.Warnings)
	}
}

func TestLinksChangeNoOtherFigure(t *testing.T) {
	for _, line := range []string{"mixnet duration=20s topology.link=5ms", "feedback rounds=300 cover.mix_rate=1", "cascade rounds=300"} {
		line += tiny + "adversary.estimators=lsda adversary.links="
		with, without := play(t, line+"true"), play(t, line+"false")
		if with.Links == nil || without.Links != nil || slices.Contains(without.Verdict.Overlooked, result.EveryLink) == strings.HasPrefix(line, "cascade") {
			t.Errorf("%s: got %v, %v and %q", line, with.Links, without.Links, without.Warnings)
		}
		with.Links, with.Noted, with.Scenario = nil, without.Noted, without.Scenario
		with.Verdict.LeftOut, with.Verdict.Overlooked = without.Verdict.LeftOut, without.Verdict.Overlooked
		if encoded(t, with) != encoded(t, without) {
			t.Errorf("%s: the figures differ", line)
		}
	}
}
