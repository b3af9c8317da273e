package experiment

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/core/journey"

	"mixsim/delay"
	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/fault"
	"mixsim/internal/num/signal"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/internal/view/words"
)

const edges = bare + "adversary.links=false traffic.senders=10 traffic.rate=2 profiles.friends=3 traffic.round=100ms rounds=1000 "

func save(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return filepath.ToSlash(path)
}

func TestLSDAMeetsExactAsDeployed(t *testing.T) {
	const loops = " cover={sender_rate=1,returns=true} "
	for _, line := range stattest.Cases(3, []string{
		"", "profiles.friends=1 topology.delay.mean=30ms", loops + "profiles.friends=1", loops + "topology.clock=rounds topology.link=1 cover.mix_rate=1",
		loops + "adversary.targets=3 cover.network_rate=1", "traffic.kind=bursty traffic.burst=4",
	}) {
		m := build(t, edges+"trials=30 "+line)
		if r := run(t, &Experiment{Model: m}); sigmas(r, *r.MSE.Theory.Exact) > 4 {
			t.Errorf("%s: got %s, and exact is %g", line, words.Error(r.MSE, "lsda"), *r.MSE.Theory.Exact)
		}
	}
	m := build(t, edges+"trials=30 topology.delay.mean=30ms")
	if r := run(t, &Experiment{Model: m, known: stattest.Late(m.Net.Achieved)}); sigmas(r, *r.MSE.Theory.Exact) < 4 {
		t.Error("a delay one round too long passes too")
	}
}

func TestMeasuredDelayFitsAsDeployed(t *testing.T) {
	files := []string{save(t, "region,a,b\na,2,400\nb,600,10\n")}
	if path, _ := filepath.Abs("../../../../shared/latency/regions.csv"); exists(path) {
		files = append(files, filepath.ToSlash(path))
	}
	means := map[string]float64{"": 0.3, "topology.link=25ms": 0.4, "topology.link=1 topology.clock=rounds": 0.7,
		"topology.width=[2,2,4] topology.link.file=" + files[0]: 0.3 + 4*0.253/2}
	for _, file := range files[1:] {
		means["topology.link.file="+file] = 0
	}
	for line, mean := range means {
		e := &Experiment{Model: build(t, edges+"rounds=10000 "+line)}
		r := run(t, e)
		d := r.Delay.Achieved
		if !stattest.Fits(e.Totals.Delays, d.PMF) || stattest.Fits(e.Totals.Delays, stattest.Late(d.PMF)) || mean > 0 && !stattest.Near(d.Mean/10, mean, 1e-8) {
			t.Errorf("%s: counted %v, computed %+v", line, e.Totals.Delays, d)
		}
		if r.Delay.Timed == nil {
			continue
		}
		got, want := r.Delay.Timed.Measured, r.Delay.Timed.Achieved
		if *r.Delay.Seconds != got.Seconds || !stattest.Near(want.Mean, d.Mean/10, 1e-8) || delay.TotalVariation(got.PMF, want.PMF) > 0.015 || math.Abs(signal.Sum(got.PMF)-1) > 1e-3 ||
			!stattest.Near(got.Mean, want.Mean, 0.005) || !stattest.Near(got.P50, want.P50, 0.01) || !stattest.Near(got.P95, want.P95, 0.01) || !stattest.Near(got.P99, want.P99, 0.02) {
			t.Errorf("%s: measured %+v, computed %+v", line, got, want)
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestDelaysShowInRealTimeWithinLongRounds(t *testing.T) {
	d := build(t, bare+oneMix+`traffic.round=1h duration=2h objective={kind="uniform",min=0,max="1s"}`).Setup().Delay.Timed
	if node := d.Nodes[0]; !stattest.Near(node.P50, 0.1*math.Ln2, 1e-6) || !stattest.Near(node.PMF[0], -math.Expm1(-node.Step/0.1), 1e-9) || node.Names[0] != "mix1.1" ||
		!stattest.Near(d.Achieved.P99, 0.1*math.Log(100), 1e-4) || !stattest.Near(d.Objective.P95, 0.95, 1e-6) || d.Objective.Step != d.Achieved.Step {
		t.Errorf("got %+v, %+v and %+v", d.Objective, d.Achieved, d.Nodes)
	}
}

func TestAStreamIsAnMM1Queue(t *testing.T) {
	for _, clock := range []string{"continuous", "rounds"} {
		r := play(t, edges+"rounds=20000 traffic.rate=1 cover={stream=1.5,sender_rate=0.5,mix_rate=2,returns=true} topology.clock="+clock)
		const mean = 3 + 1/(1.5-1)
		c, m := r.Cover, r.Messages
		if !stattest.Near(r.Delay.Achieved.Mean, mean, 1e-6) || !stattest.Near(r.Delay.Measured.Mean, mean, 0.02) || *r.Delay.TotalVariation.MeasuredVsAchieved > 0.015 {
			t.Errorf("%s: the means are %g and %g", clock, r.Delay.Achieved.Mean, r.Delay.Measured.Mean)
		}
		if !stattest.Near(float64(m.Sent), 200_000, 0.01) || m.Sent != m.Delivered+m.InFlight || m.InFlight == 0 || !stattest.Near(float64(*c.SenderDummies), 200_000, 0.015) ||
			!stattest.Near(float64(*c.MixDummies), 360_000, 0.01) || !stattest.Near(c.Overhead, 2.8, 0.015) || r.MSE.Theory.Exact != nil {
			t.Errorf("%s: got %+v, %d, %d and an overhead of %g", clock, m, *c.SenderDummies, *c.MixDummies, c.Overhead)
		}
	}
}

func TestMessagesLeftWaitingAreOwnedUpTo(t *testing.T) {
	for stream, want := range map[string]bool{"2.05": true, "9": false} {
		if r := play(t, edges+"cover.stream="+stream); warns(r, "still waiting for a slot") != want {
			t.Errorf("a stream of %s: %q", stream, r.Warnings)
		}
	}
}

// One that took loops for messages, or a stream's slots for real alike, would stay far off.
func TestEveryEstimatorSeesThroughLoopsAndStreams(t *testing.T) {
	const all = ` adversary.estimators=["lsda","clipped","constrained","sda","likelihood","bayes","popularity"] `
	for _, line := range []string{"cover={sender_rate=1,returns=true}", "cover={stream=1,returns=true}", "cover={stream=1} topology.clock=rounds", "cover={stream=1,returns=true} adversary.targets=2"} {
		line = edges + "traffic.senders=4 traffic.rate=0.4 topology.delay.mean=20ms rounds=6000" + all + line
		r, plain := play(t, line), play(t, line+" cover={mix_rate=0} adversary.estimators=popularity")
		for name, mse := range r.MSE.Empirical {
			// Loops must leave popularity's error what it was.
			if math.Abs(mse-plain.MSE.Empirical[name]) > 0.08*r.MSE.Blind && name != "sda" || name == "sda" && mse > 0.2*r.MSE.Blind {
				t.Errorf("%s: %s has %.3f of the blind error", line, name, mse/r.MSE.Blind)
			}
		}
	}
}

func TestATraceEntersAtItsOwnTimes(t *testing.T) {
	var rows strings.Builder
	for k := range 400 {
		fmt.Fprintf(&rows, "u%d,u%d,%d\n", k%3, (k+1)%3, 1_700_000_000+10*k+8*min(k, 1))
	}
	line := `trace traffic={kind="trace",round="10s",file="` + save(t, "sender,receiver,time\n"+rows.String()) + `"} adversary.estimators=lsda objective={kind="fixed",rounds="3s"} topology={kind="single",clock="continuous"}`
	if r := play(t, line); !stattest.Near(r.Delay.Measured.Mean, 399.0/400, 1e-9) || r.MSE.Theory.Exact != nil || !warns(r, "favour some part of a round") {
		t.Errorf("got a mean of %g, and %q", r.Delay.Measured.Mean, r.Warnings)
	}
}

func TestInterruptionsChangeNoBitAsDeployed(t *testing.T) {
	const both = ` adversary.links=true adversary.estimators=["lsda","bayes"] `
	for _, line := range stattest.Cases(1, []string{
		"katzenpost" + tiny + "rounds=3000 topology.corrupt=1", "nym" + tiny + `rounds=3000 adversary.targets=2 topology.delay={kind="gamma",mean=1,shape=2}`,
		"pool" + tiny + "rounds=5000 traffic.rate=1 topology.node.pool.keep=20 cover={stream=2,returns=true,mix_rate=1}", "feedback" + tiny + "rounds=5000 traffic.rate=[1,1,1,1,2]",
		`trace traffic.round=10m objective={kind="exponential",mean="1h"} topology={kind="single",clock="continuous"} cover.stream=1 rounds=1000`,
	}) {
		m := build(t, line+both+"trials=2")
		got, stops := finish(t, m, t.TempDir())
		if stops < 3 || encoded(t, got) != encoded(t, run(t, &Experiment{Model: m})) {
			t.Errorf("%s: another result after %d stops", line, stops)
		}
	}
	dir := t.TempDir()
	for _, rounds := range []string{"777", "2500"} {
		m := build(t, "katzenpost"+tiny+both+"rounds="+rounds)
		if got, _ := finish(t, m, dir); encoded(t, got) != encoded(t, run(t, &Experiment{Model: m})) {
			t.Errorf("continuing to %s rounds gives another result", rounds)
		}
	}
}

func TestWhatMakesNoSenseIsRefused(t *testing.T) {
	const timed = " traffic.round=1s topology.clock=continuous"
	for line, want := range map[string]string{
		"threshold topology.kind=single topology.clock=continuous": "topology.clock: threshold rounds have no length",
		"single topology.kind=single topology.clock=continuous":    "set traffic.round",
		"pool" + timed:        "a pool works round by round",
		"exponential" + timed: "works round by round",
		`mixnet topology.delay={kind="long-term-sharp",mean=3}`:                       "topology.delay.kind: a design works round by round",
		`mixnet topology.delay={kind="pmf",values=[1]}`:                               "a pmf works round by round",
		`single topology={kind="cascade",nodes=2}` + timed:                            "fitted to an objective only in rounds",
		"mixnet topology.delay.max=1ms":                                               "topology.delay.max: this cuts off over 90%",
		"mixnet topology.delay.mean=10m":                                              "past the limit of 100,000",
		"mixnet topology.width=[1,2]":                                                 "2 widths for 3 layers",
		"mixnet topology.width=[1,2,2.5]":                                             "whole numbers of mixes",
		"katzenpost topology.corrupt=3":                                               "the narrowest layer has only 2",
		`mixnet topology.corrupt=["mix1.4"]`:                                          `topology.corrupt: "mix1.4" is not a mix`,
		"feedback topology.corrupt=1":                                                 "this network has no layers",
		"mixnet cover.stream=1/s":                                                     "cover.stream: sender \"1\" writes 0.1 messages",
		"threshold cover.stream=9":                                                    "a stream needs time",
		"single cover.returns=true":                                                   "no dummies to get back",
		"nym profiles.receivers=50":                                                   "cover.returns: loops come back",
		"mixnet adversary.links=1":                                                    "use true or false",
		`mixnet topology.clock=rounds topology.link.file=` + save(t, "r,a\na,1\n"):    "not whole rounds",
		`mixnet topology.link.file=` + save(t, "r,a,b\na,1,2\nb,-1,2\n"):              `"-1" is not a round trip`,
		`mixnet topology.link.file=` + save(t, "r,a,b\nc,1,2\na,1,2\n"):               "does not match the header",
		`mixnet topology.link.file=` + save(t, "r,a,b\na,1,2\n"):                      "1 row for 2 places",
		`mixnet topology.clock=rounds topology.link={kind="long-term-spread",mean=1}`: "nobody designs a link's latency",
	} {
		s, err := scenariotest.File(t, line).Check()
		if err == nil {
			_, err = model.Build(s, new(model.Cache))
		}
		if !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestNewDelaysInRounds(t *testing.T) {
	for objective, want := range map[string]delay.PMF{
		`{kind="exponential",mean=1,max=2}`:  {4.0 / 7, 2.0 / 7, 1.0 / 7},
		`{kind="geometric",alpha=0.5,max=1}`: {2.0 / 3, 1.0 / 3},
		`{kind="gamma",mean=1.5,shape=9999}`: {0, 0.5, 0.5},
	} {
		if got := build(t, "single objective="+objective).Net.Achieved; delay.TotalVariation(got, want) > 1e-9 {
			t.Errorf("%s: got %v", objective, got)
		}
	}
}

func TestAMinimumMakesAnExponentialDelayLater(t *testing.T) {
	for clock, cutMean := range map[string]float64{"rounds": 2 + 1.0/3, "continuous": 3 - 1/(math.E-1)} {
		line := "single" + tiny + `rounds=4000 adversary.estimators=lsda traffic.round=1s objective={kind="exponential",mean=1,min=2} topology.clock=` + clock
		for more, want := range map[string]float64{"": 3, " objective.max=3": cutMean} {
			r := run(t, &Experiment{Model: build(t, line+more)})
			measured := r.Delay.Measured
			se := math.Sqrt(measured.Variance / float64(r.Messages.Sent))
			if !stattest.Near(r.Delay.Network.Mean, want, 1e-6) || !stattest.Near(measured.Mean, want, 4*se) || measured.PMF[1] != 0 {
				t.Errorf("%s%s: the mean is %g, and %g is measured; want %g", clock, more, r.Delay.Network.Mean, measured.Mean, want)
			}
		}
	}
}

func TestTheNetworksDelayLeavesOutTheWaitForASlot(t *testing.T) {
	d := build(t, "single"+tiny+"traffic.rate=0.5 objective.mean=3 cover.stream=1").Check().Delay
	if !stattest.Near(d.Network.Mean, 3, 1e-6) || !stattest.Near(d.Achieved.Mean, 5, 1e-6) {
		t.Errorf("the network takes %g rounds, and all %g", d.Network.Mean, d.Achieved.Mean)
	}
}

func TestEachLayerMakesItsOwnDummies(t *testing.T) {
	const rounds = 2000
	for _, network := range []string{`kind="stratified",layers=3,width=[2,1,3]`, `kind="cascade",nodes=3`} {
		for _, clock := range []string{"rounds", "continuous"} {
			m := build(t, "single"+tiny+`traffic.round=1s adversary.links=true adversary.bound=1 cover.mix_rate=[0.1,0,0.5] adversary.estimators=lsda `+
				fmt.Sprintf(`rounds=%d topology={%s,clock=%q,delay={kind="exponential",mean=1}}`, rounds, network, clock))
			world, err := m.Proof.World(context.Background(), 0, rounds)
			if err != nil {
				t.Fatal(err)
			}
			want := []float64{0.1, 0, 0.5}
			if len(world.Mixes) > 3 {
				want = []float64{0.1, 0.1, 0, 0.5, 0.5, 0.5}
			}
			made := make([]float64, len(want))
			for _, v := range world.Visits {
				if p := &world.Packets[v.Packet]; p.Sender == journey.FromMix {
					made[v.Mix]++
					p.Sender = 0 // so that only its first visit counts
				}
			}
			for mix, rate := range want {
				if !stattest.Near(made[mix], rate*rounds, 4*math.Sqrt(rate*rounds)) {
					t.Errorf("%s in %s: the mixes made %v", network, clock, made)
				}
			}
			all := rounds * floats.Sum(want)
			if got := float64(*run(t, &Experiment{Model: m}).Cover.MixDummies); !stattest.Near(got, all, 4*math.Sqrt(all)) {
				t.Errorf("%s in %s: %g dummies are counted, want %g", network, clock, got, all)
			}
		}
	}
}
