package experiment

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/fault"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/internal/view/words"
)

// twelve is three layers of four mixes, with one-way latencies in ms between them. The first of each layer is corrupt.
func twelve(t *testing.T) string {
	hops := [2][4]string{
		{"10,20,40,80", "15,30,25,90", "12,70,35,50", "60,18,45,22"},
		{"5,45,30,100", "40,10,55,75", "20,65,15,85", "95,35,25,50"},
	}
	header, rows := "from", ""
	for k := range 12 {
		name, cells := fmt.Sprintf("mix%d.%d", 1+k/4, 1+k%4), []string{"7,7,7,7", "7,7,7,7", "7,7,7,7"}
		if k < 8 {
			cells[1+k/4] = hops[k/4][k%4]
		}
		header, rows = header+","+name, rows+name+","+strings.Join(cells, ",")+"\n"
	}
	return bare + `traffic.senders=12 traffic.rate=0.05 traffic.round=10ms topology.width=4 topology.corrupt=1 topology.delay.mean=10ms ` +
		`topology.link={file="` + save(t, header+"\n"+rows) + `",one_way=true} `
}

func TestRoutesMeetThePublishedTable(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		routing                   string
		entropy, latency, corrupt float64
	}{
		{"tau=0.2", 0.1777, 20.570, 0.24444}, {"tau=0.2,balance=true", 1.6574, 54.707, 0.08090},
		{"tau=0.6", 1.5436, 39.364, 0.14046}, {"tau=0.6,balance=true", 1.9486, 64.658, 0.05576},
		{"tau=1", 2, 85.750, 0.015625}, {"tau=1,balance=true", 2, 85.750, 0.015625},
	} {
		r := play(t, twelve(t)+`rounds=40000 topology.routing={kind="latency",`+c.routing+"}")
		l, latency, n := r.Links, 1000**r.Routes.LatencySeconds, float64(r.Messages.Sent)
		if math.Abs(*l.RouteEntropy-c.entropy) > 5e-5 || math.Abs(latency-c.latency) > 5e-4 || math.Abs(*l.CorruptPaths-c.corrupt) > 5e-6 ||
			math.Abs(10*r.Delay.Achieved.Mean-30-c.latency) > 5e-4 {
			t.Errorf("%s: got %g bits, %g ms of %g, and %g corrupt", c.routing, *l.RouteEntropy, latency, 10*r.Delay.Achieved.Mean, *l.CorruptPaths)
		}
		measured := r.Delay.Measured
		if math.Abs(*l.MeasuredCorruptPaths-c.corrupt) > 4*math.Sqrt(c.corrupt/n) || math.Abs(10*measured.Mean-30-c.latency) > 40*math.Sqrt(measured.Variance/n) {
			t.Errorf("%s: the run has %g corrupt, and %g ms", c.routing, *l.MeasuredCorruptPaths, 10*measured.Mean)
		}
	}
}

// simulatedRoutes returns each packet's sender and mixes, from a trial's hops. Every mix must hide, and none be divided.
func simulatedRoutes(t *testing.T, line string) (senders []int32, mixes [][]int32) {
	m := build(t, line+" adversary.bound=1 adversary.effort=100")
	world, err := m.Proof.World(context.Background(), 0, m.Rounds)
	if err != nil {
		t.Fatal(err)
	}
	mixes = make([][]int32, len(world.Packets))
	for _, v := range world.Visits {
		mixes[v.Packet] = append(mixes[v.Packet], v.Mix)
	}
	for _, p := range world.Packets {
		senders = append(senders, p.Sender)
	}
	return senders, mixes
}

func TestSimulatedRoutesHaveTheirEntropyAndLoads(t *testing.T) {
	line := twelve(t) + `rounds=100000 topology.corrupt=0 topology.routing={kind="latency",tau=0.6}`
	_, routes := simulatedRoutes(t, line)
	var pairs [4][4]float64
	var loads [12]float64
	for _, mixes := range routes {
		pairs[mixes[0]][mixes[2]-8]++
		for _, mix := range mixes {
			loads[mix]++
		}
	}
	n, bits := float64(len(routes)), 0.0
	for first, row := range pairs {
		for _, count := range row {
			bits -= count / n * math.Log2(count/loads[first])
		}
	}
	if math.Abs(bits-1.5436) > 4/math.Sqrt(n) {
		t.Errorf("the routes have %g bits", bits)
	}
	setup, busiest := build(t, line).Setup(), 0.0
	for mix, count := range loads {
		load := *setup.Network.Nodes[1+mix+mix/4].Load
		if busiest = max(busiest, 4*load); math.Abs(count-n*load) > 4*math.Sqrt(n*load) {
			t.Errorf("mix %d has %g of %g packets, want a share of %g", mix, count, n, load)
		}
	}
	if setup.Routes.Busiest != busiest {
		t.Errorf("the busiest has %g times the mean, want %g", setup.Routes.Busiest, busiest)
	}
}

func TestTheMeasuredDelayFitsUnderEachRouting(t *testing.T) {
	t.Parallel()
	const weights, near = "topology.weights=[[1,2,3,9],[1,1,5,1],[4,1,1,1]] ", `topology.routing={kind="latency",tau=0.4} `
	regions := "topology.link={file=\"" + save(t, "r,a,b,c\na,0.002,0.1,0.05\nb,0.12,0.004,0.2\nc,0.06,0.19,0\n") + `",unit="s"} `
	for _, more := range stattest.Cases(3, []string{
		near + "topology.guard=2 traffic.senders=2000 traffic.rate=3e-4", regions + weights + near + "topology.routing.balance=true", regions + weights,
		"", weights + "topology.guard=3 traffic.senders=14", near + "topology.routing.tau=0 topology.guard=1 cover={stream=0.5,mix_rate=0.1}",
	}) {
		e := &Experiment{Model: build(t, twelve(t)+"rounds=60000 adversary.links=false "+more)}
		if d := run(t, e).Delay.Achieved; !stattest.Fits(e.Totals.Delays, d.PMF) || stattest.Fits(e.Totals.Delays, stattest.Late(d.PMF)) {
			t.Errorf("%s: counted %v, computed %.4f", more, e.Totals.Delays, d.PMF)
		}
	}
}

func TestTheFirstCorruptPathMeetsItsFormulas(t *testing.T) {
	const nym = "nym topology.corrupt=2 traffic.senders=200 profiles.receivers=200 "
	first := build(t, nym).Routes().FirstCorrupt
	if *first.Packets != 693 || !stattest.Near(*first.Seconds, math.Ln2/(5*0.001), 1e-9) || first.Ever != 1 {
		t.Errorf("got %+v", first)
	}
	// Each sender writes one message of 500 packets on average, so the chance for a message is the rate of meeting one.
	long := build(t, nym+`traffic.packets=500 traffic.rate="1/10m"`).Routes().FirstCorrupt
	if math.Abs(-math.Log1p(-long.InRun)-0.394) > 5e-4 || *long.Packets != 693 {
		t.Errorf("with long messages, got %+v", long)
	}
	for _, layer := range []int{1, 2, 3} {
		const c, p, packets = 0.1, 0.001, 5 * 10
		guarded := build(t, fmt.Sprint(nym, "duration=10s topology.guard=", layer)).Routes().FirstCorrupt
		if guarded.Packets != nil || guarded.Seconds != nil || !stattest.Near(guarded.Ever, c, 1e-12) || !stattest.Near(guarded.InRun, -c*math.Expm1(-packets*p/c), 1e-9) {
			t.Errorf("with a guard in layer %d, got %+v", layer, guarded)
		}
	}
	// With three of four guards corrupt, half of the senders have met one when c·(1 − (1 − p/c)^m) is a half.
	most := build(t, bare+"topology.width=4 topology.guard=1 topology.corrupt=3 topology.layers=12").Routes().FirstCorrupt
	if want := math.Ceil(math.Log(1-0.5/0.75) / math.Log1p(-math.Pow(0.75, 11))); *most.Packets != want {
		t.Errorf("got %g packets, want %g", *most.Packets, want)
	}
}

func TestSimulatedSendersMeetACorruptPathAsOften(t *testing.T) {
	t.Parallel()
	for _, clock := range []string{"rounds", "continuous"} {
		for _, guard := range []string{"0", "1"} {
			const senders = 1000
			line := bare + fmt.Sprintf("rounds=60 traffic.senders=%d traffic.rate=0.2 topology.width=2 topology.weights=[[3,1],[1,2],[1,1]] ", senders) +
				"topology.delay.mean=1e-3 topology.clock=" + clock + " topology.guard=" + guard
			from, routes := simulatedRoutes(t, line)
			met := map[int32]bool{}
			for k, mixes := range routes {
				if slices.Equal(mixes, []int32{0, 2, 4}) {
					met[from[k]] = true
				}
			}
			want := build(t, line+" topology.corrupt=1").Routes().FirstCorrupt.InRun
			if got := float64(len(met)) / senders; math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/senders) {
				t.Errorf("%s, guard %s: %g have met one, want %g", clock, guard, got, want)
			}
		}
	}
}

func TestNoFigureRestsOnOneDealOfTheGuards(t *testing.T) {
	const few = bare + "traffic.senders=2 traffic.rate=5 rounds=40 topology.layers=1 topology.width=5 topology.corrupt=1 topology.guard=1 "
	for seed := range 5 {
		if r := build(t, fmt.Sprint(few, "seed=", seed)).Routes(); !stattest.Near(r.CorruptPaths, 0.2, 1e-12) || !stattest.Near(r.FirstCorrupt.Ever, 0.2, 1e-12) {
			t.Errorf("seed %d gives %+v", seed, r)
		}
	}
	// In a trial none or half of the packets pass the corrupt guard.
	const trials = 60
	for _, clock := range []string{"rounds", "continuous"} {
		got := *play(t, fmt.Sprint(few, "adversary.links=true trials=", trials, " topology.clock=", clock)).Links.MeasuredCorruptPaths
		if math.Abs(got-0.2) > 4*0.5*math.Sqrt(0.4*0.6/trials) {
			t.Errorf("%s: %g of the packets took a corrupt path", clock, got)
		}
	}
}

func TestAttacksThatMissEachSendersOwnDelayGiveNoComfort(t *testing.T) {
	line := twelve(t) + "rounds=300 topology.guard=1 "
	edges, links := play(t, line+"adversary.links=false"), play(t, line+`adversary={links=true,estimators="tracing"}`)
	if !slices.Contains(edges.Verdict.Flatters(), "own_delays") || edges.Entropy.Message != nil || edges.MSE.Theory.Exact != nil {
		t.Errorf("at the edges: %v, %+v, %+v", edges.Verdict.Overlooked, edges.Entropy, edges.MSE.Theory)
	}
	if len(links.Verdict.Flatters()) > 0 {
		t.Errorf("on the links: %v", links.Verdict.Overlooked)
	}
}

func TestCorruptMixesThatFewRoutesPassGetAWarning(t *testing.T) {
	for choice, want := range map[string]bool{"first": true, "worst": false} {
		r := play(t, bare+"rounds=20 topology.weights=[[1,1,8],[1,1,8],[1,1,8]] topology.corrupt=1 topology.corrupt_choice="+choice)
		words.Fill(r)
		if got := strings.Contains(strings.Join(r.Warnings, " "), "chooses them has 51% of the packets"); got != want {
			t.Errorf("%s: %q", choice, r.Warnings)
		}
	}
}

func TestCorruptPathsAreExactOnAnyGraph(t *testing.T) {
	// Each turn passes the corrupt one of two mixes with a chance of a half, and is the last with a quarter.
	r := play(t, `exponential rounds=400 adversary={links=true,estimators="lsda"} topology={kind="parallel-exponential",nodes=2,alpha=0.25,corrupt=["mix1"]}`+tiny)
	if want := 0.5 * 0.25 / (1 - 0.5*0.75); !stattest.Near(*r.Links.CorruptPaths, want, 1e-12) || !stattest.Near(*r.Links.MeasuredCorruptPaths, want, 0.1) || r.Links.RouteEntropy != nil {
		t.Errorf("got %+v", r.Links)
	}
}

// Where the second layer has a guard for each sender and only the first hides, every sender has a path of its own.
func TestTheObserverOfEveryLinkFollowsTheGuards(t *testing.T) {
	t.Parallel()
	for _, clock := range []string{"rounds", "continuous"} {
		line := bare + `rounds=400 traffic.senders=4 traffic.rate=1 profiles.friends=3 topology.layers=2 topology.width=[1,4] topology.delay.mean=20 ` +
			`topology.corrupt=["mix2.1","mix2.2","mix2.3","mix2.4"] adversary={links=true,estimators="tracing",bound=20} topology.clock=` + clock
		free, guarded := play(t, line).Verdict, play(t, line+" topology.guard=2").Verdict
		if *guarded.ErrorShare > 0.05 || guarded.Bound.ErrorShare > 0.05 || *free.ErrorShare < 0.15 {
			t.Errorf("%s: the error goes from %g to %g, and its floor is %g", clock, *free.ErrorShare, *guarded.ErrorShare, guarded.Bound.ErrorShare)
		}
	}
}

func TestEvenRoutesGiveTheFiguresOfPlainOnes(t *testing.T) {
	t.Parallel()
	line := bare + "rounds=1000 trials=8 traffic.senders=10 traffic.rate=2 profiles.friends=3 traffic.round=100ms topology.corrupt=1 topology.link.file=" +
		save(t, "r,a,b\na,2,400\nb,600,10\n")
	plain, even := play(t, line), play(t, line+` topology.routing={kind="latency",tau=1} topology.weights=[[2,2,2],[1,1,1],[1,1,1]] topology.guard=0`)
	if distance := *model.Distance(plain.Delay.Achieved.PMF, even.Delay.Achieved.PMF); distance > 1e-6 || !stattest.Near(*even.Links.CorruptPaths, 1.0/27, 1e-12) ||
		math.Abs(*plain.Links.Entropy-*even.Links.Entropy) > 2*math.Hypot(*plain.Links.EntropyCI95, *even.Links.EntropyCI95) ||
		sigmas(even, *plain.MSE.Theory.Exact) > 4 {
		t.Errorf("the delays differ by %g; got %+v, want %+v", distance, even.Links, plain.Links)
	}
}

func TestInterruptionsChangeNoBitWithRoutes(t *testing.T) {
	t.Parallel()
	for _, line := range stattest.Cases(1, []string{
		bare + "topology.clock=rounds topology.guard=2 topology.delay.mean=1 traffic.senders=10 traffic.rate=15 rounds=4000 cover.mix_rate=1",
		twelve(t) + `topology.routing={kind="latency",tau=0.5} topology.guard=3 traffic.rate=2 rounds=2000 cover.mix_rate=0.1`,
	}) {
		m := build(t, line+" trials=2")
		if got, stops := finish(t, m, t.TempDir()); stops < 3 || encoded(t, got) != encoded(t, run(t, &Experiment{Model: m})) {
			t.Errorf("%s: another result after %d stops", line, stops)
		}
	}
}

func TestBadRoutesAreRefused(t *testing.T) {
	for line, want := range map[string]string{
		"topology.weights=[[1,1,1]]":                                              "a list for each of the 3 layers",
		"topology.weights=[[1,1,1],[1,1],[1,1,1]]":                                "topology.weights.2",
		"topology.weights=[[1,1,1],[1,0,1],[1,1,1]]":                              "topology.weights.2.2",
		`topology.routing={kind="latency",tau=0.5}`:                               "needs the latency between each two mixes",
		"topology.guard=4":                                                        "topology.guard",
		"topology.guard=3 topology.width=200":                                     "use an earlier layer",
		"topology.corrupt_choice=worst":                                           "set topology.corrupt to a number",
		`topology={kind="cascade",nodes=2,guard=1,delay={kind="fixed",rounds=1}}`: "does not apply here",
	} {
		s, err := scenariotest.File(t, bare+line).Check()
		if err == nil {
			_, err = model.Build(s, new(model.Cache))
		}
		if !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
	if r := play(t, bare+"rounds=10 topology.link.file="+save(t, "r,mix1.1,b\nmix1.1,1,2\nb,1,2\n")); !warns(r, "but not mix1.2") {
		t.Errorf("got %q", r.Warnings)
	}
}
