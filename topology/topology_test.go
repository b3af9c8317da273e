package topology_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mixsim/delay"
	"mixsim/internal/num/signal"
	"mixsim/internal/stattest"
	"mixsim/sim"
	. "mixsim/topology"
	"mixsim/traffic"
)

func init() { stattest.SeedRapid() }

type recorder struct{ x, y []int32 }

func (r *recorder) Observe(x, y []int32) error {
	r.x, r.y = append(r.x, x...), append(r.y, y...)
	return nil
}

type fataler interface{ Fatal(...any) }

func must[T any](v T, err error) func(fataler) T {
	return func(t fataler) T {
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func steady(rate float64) sim.Source {
	return traffic.New(traffic.Poisson([]float64{rate / 2, rate / 2}, 1), traffic.Zipf(2, 3, 2, 1), 1)
}

func run(t fataler, g Graph, source sim.Source, rounds int) (sim.Tally, *recorder) {
	engine, seen := sim.New(source, must(g.Network())(t), 1), new(recorder)
	if err := engine.Run(context.Background(), rounds, seen); err != nil {
		t.Fatal(err)
	}
	return engine.Finish(), seen
}

func TestParallelExponentialIsGeometric(t *testing.T) {
	for _, nodes := range []int{1, 4, 32} {
		g := ParallelExponential(nodes, 0.25)
		d := must(g.Delay())(t)
		want := make([]float64, 200)
		for k := range want {
			want[k] = 0.25 * math.Pow(0.75, float64(k))
		}
		if distance := 2 * delay.TotalVariation(d, want); distance > 1e-12 {
			t.Errorf("%d nodes: the delay is off by %g", nodes, distance)
		}
		// The run is short, so a histogram cut off at its end would not fit.
		if tally, _ := run(t, g, steady(10_000), 20); !stattest.Fits(tally.Delays, want) || stattest.Fits(tally.Delays, stattest.Late(want)) {
			t.Errorf("%d nodes: the measured delay does not fit", nodes)
		}
	}
}

func TestStratifiedConvolvesItsLayers(t *testing.T) {
	layers := []delay.PMF{{0.5, 0.5}, {0, 0.2, 0.8}, must(delay.Geometric(0.05))(t)}
	g, want := Stratified(3, layers...), delay.Convolve(layers...)
	if distance := delay.TotalVariation(must(g.Delay())(t), want); distance > 1e-12 {
		t.Errorf("the delay is off by %g", distance)
	}
	if tally, _ := run(t, g, steady(100), 3000); !stattest.Fits(tally.Delays, want) || stattest.Fits(tally.Delays, stattest.Late(want)) {
		t.Error("the measured delay does not fit")
	}
}

// anyGraph draws mixes and switches in a row, with links that skip ahead and
// feed back. Some cycles cost their round in a mix and some on a link.
func anyGraph(t *rapid.T) Graph {
	n := rapid.IntRange(1, 7).Draw(t, "nodes")
	name := func(i int) string {
		if i == n {
			return Exit
		}
		return fmt.Sprint("n", i)
	}
	g := Graph{Entry: "n0"}
	for i := range n {
		node := Node{Name: name(i), Kind: Switch, Links: []Link{{To: name(i + 1), P: 1, Latency: rapid.IntRange(0, 2).Draw(t, "latency")}}}
		if rapid.Bool().Draw(t, "mix") {
			node.Kind = Mix
			node.Delay = signal.Normalize(append(rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.3, 1}), 0, 4).Draw(t, "delay"), 0.5))
		}
		for k := rapid.IntRange(0, 2).Draw(t, "routes"); k > 0 && node.Kind == Switch; k-- {
			to, link := rapid.IntRange(0, n).Draw(t, "to"), Link{P: rapid.SampledFrom([]float64{0, 0.05, 0.2}).Draw(t, "p")}
			if link.To = name(to); to == i || (to < i && !(g.Nodes[to].Kind == Mix && g.Nodes[to].Delay[0] == 0)) {
				link.Latency = rapid.IntRange(1, 3).Draw(t, "feedback")
			}
			node.Links[0].P -= link.P
			node.Links = append(node.Links, link)
		}
		g.Nodes = append(g.Nodes, node)
	}
	g.Nodes = rapid.Permutation(g.Nodes).Draw(t, "order")
	return g
}

func TestRandomGraphsDelayAsComputed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := anyGraph(t)
		d := must(g.Delay())(t)
		tally, _ := run(t, g, steady(30), 700)
		if math.Abs(signal.Sum(d)-1) > 1e-12 || !stattest.Fits(tally.Delays, d) || stattest.Fits(tally.Delays, stattest.Late(d)) {
			t.Fatalf("measured %v, computed %v", tally.Delays, d)
		}
	})
}

func TestRandomGraphsDeliverEachMessageOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Each message has a receiver of its own, which serves as its identity.
		const messages, rounds = 600, 2500
		var events []traffic.Event
		for id := range int32(messages) {
			events = append(events, traffic.Event{Round: id / 100 * 50, Receiver: id})
		}
		_, seen := run(t, anyGraph(t), traffic.NewReplay(events, rounds, 1, messages), rounds)
		got := make([]int32, messages)
		for cell, count := range seen.y {
			if got[cell%messages] += count; count > 0 && cell/messages < cell%messages/100*50 {
				t.Fatalf("message %d left before it came", cell%messages)
			}
		}
		if slices.Min(got) != 1 || slices.Max(got) != 1 {
			t.Fatalf("deliveries by message: %v", got)
		}
	})
}

func poolGraph(keep int, fraction float64) Graph {
	return Graph{Entry: "p", Nodes: []Node{{Name: "p", Kind: Pool, Keep: keep, Fraction: fraction, Links: []Link{{To: Exit}}}}}
}

func TestThreadsAndCheckpointsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	source := func() sim.Source {
		pattern := traffic.Threshold(traffic.Bursty([]float64{2, 3}, 4, 0.3, 1), 9, 1)
		return traffic.Covered(traffic.New(pattern, traffic.Zipf(2, 3, 2, 1), 1), []float64{1, 0}, 1)
	}
	rapid.Check(t, func(t *rapid.T) {
		g := rapid.OneOf(rapid.Custom(anyGraph), rapid.Just(poolGraph(20, 0.5))).Draw(t, "graph")
		runtime.GOMAXPROCS(1)
		want, whole := run(t, g, source(), 2300)
		runtime.GOMAXPROCS(3)
		engine, seen := sim.New(source(), must(g.Network())(t), 1), new(recorder)
		for _, stop := range []int{rapid.IntRange(0, 2300).Draw(t, "stop"), 2300} {
			var saved bytes.Buffer
			next := sim.New(source(), must(g.Network())(t), 1)
			if engine.Run(context.Background(), stop, seen) != nil || engine.Save(&saved) != nil || next.Load(&saved) != nil {
				t.Fatal("the state does not load")
			}
			engine = next
		}
		got := engine.Finish()
		if !slices.Equal(seen.x, whole.x) || !slices.Equal(seen.y, whole.y) || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("tally %v, want %v", got, want)
		}
		if got.Sent != 9*2300 || got.Sent != got.Delivered+got.InFlight {
			t.Fatalf("messages went missing: %+v", got)
		}
	})
}

func TestPoolFollowsItsRule(t *testing.T) {
	const keep = 45
	tally, seen := run(t, poolGraph(keep, 0.29), steady(15), 5000)
	inside, filled := 0, false
	for r := range 5000 {
		inside += int(seen.x[2*r] + seen.x[2*r+1])
		out := int(seen.y[3*r] + seen.y[3*r+1] + seen.y[3*r+2])
		if want := max(0, min(inside-keep, 29*inside/100)); out != want {
			t.Fatalf("round %d: %d of %d left, want %d", r, out, inside, want)
		}
		filled = filled || inside >= keep
		if inside -= out; filled && inside < keep {
			t.Fatalf("round %d: only %d are inside", r, inside)
		}
	}
	measured := int64(0)
	for _, count := range tally.Delays {
		measured += count
	}
	if tally.InFlight != int64(inside) || measured != tally.Sent || tally.Stuck != 0 {
		t.Errorf("%d inside and %d measured, but %+v", inside, measured, tally)
	}
}

// With t messages a round, each leaves a pool of n with probability t/(n+t).
func TestThresholdPoolIsGeometric(t *testing.T) {
	source := traffic.New(traffic.Threshold(traffic.Poisson([]float64{1}, 1), 10, 1), traffic.Zipf(1, 1, 1, 1), 1)
	tally, _ := run(t, poolGraph(30, 1), source, 30_000)
	if want := must(delay.Geometric(0.25))(t); !stattest.Fits(tally.Delays, want) || stattest.Fits(tally.Delays, stattest.Late(want)) {
		t.Errorf("delays %v", tally.Delays)
	}
}

func TestEveryFaultIsReported(t *testing.T) {
	mix := func(name, to string) Node {
		return Node{Name: name, Kind: Mix, Delay: delay.Uniform(0, 1), Links: []Link{{To: to}}}
	}
	err := Graph{Entry: "s", Nodes: []Node{
		{Name: "s", Kind: Switch, Links: []Link{{To: "a", P: 0.5}, {To: "ghost", P: 0.2}, {To: Exit, P: 0.2}}},
		mix("a", "b"), mix("b", "a"), mix("island", Exit), mix("a", Exit),
	}}.Check()
	for _, want := range []string{`named "a"`, `"ghost", which is not`, "sum to 0.9", `"island" cannot be reached`, `no way out from node "b"`, `"a" → "b" → "a"`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %s in: %v", want, err)
		}
	}
	if _, err := ParallelExponential(2, 1e-9).Delay(); err == nil {
		t.Error("an endless delay was accepted")
	}
}
