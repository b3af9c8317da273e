package bound_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/num/bound"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
)

const people = `single adversary.estimators=lsda adversary.bound=1 traffic={kind="poisson",senders=8,rate=0.3,round="1s"} rounds=40 ` +
	`profiles={kind="dirichlet",receivers=8,alpha=0.2} `

func world(t *testing.T, cache *model.Cache, line string, seed int) (*model.Model, *bound.World) {
	m, err := model.Build(scenariotest.Checked(t, fmt.Sprint(people, line, " seed=", seed)), cache)
	if err != nil {
		t.Fatal(err)
	}
	w, err := m.Proof.World(context.Background(), 0, m.Rounds)
	if err != nil {
		t.Fatal(err)
	}
	return m, w
}

// If the chain's weights are the simulator's, its states are distributed as the truth is (Geweke, 2004).
func TestTheChainKeepsToWhatIsSimulated(t *testing.T) {
	const (
		gamma    = `topology={kind="single",delay={kind="gamma",mean=2,shape=2}} `
		layers   = `topology={kind="stratified",layers=2,width=2,delay={kind="exponential",mean=1}} adversary.links=true `
		inTime   = "topology.clock=continuous "
		zipf     = `profiles={kind="zipf",receivers=8,friends=3} `
		sigmas   = 4
		leastGap = 1e-9
	)
	const seeds = 200
	stattest.Slow(t)
	for _, line := range []string{
		gamma + zipf, gamma + inTime + "topology.delay.shape=0.3", gamma + inTime + "cover.sender_ratio=1",
		gamma + zipf + "cover={sender_rate=0.3,returns=true,network_rate=0.1}", gamma + "cover.network_ratio=1",
		gamma + "cover.stream=0.6", gamma + inTime + "cover={stream=0.6,sender_rate=0.1,returns=true}",
		gamma + "traffic.kind=bursty traffic.burst=5 cover={sender_rate=0.3,returns=true}",
		gamma + "traffic.rate=8 rounds=8",
		layers + zipf + "cover={mix_rate=0.5,sender_ratio=1} topology.link=1", layers + inTime + "topology.corrupt=1 cover={stream=0.6,returns=true}",
		layers + inTime + `topology.delay={kind="uniform",min=1,max=3}`, layers + `topology.delay={kind="pmf",values=[0,0.6,0.1,0.3]}`,
		`topology={kind="parallel-exponential",nodes=2,alpha=0.4} adversary.links=true`,
		`topology={kind="graph",entry="p",node=[{name="p",kind="pool",keep=4,fraction=0.5,to="exit"}]} adversary.links=true`,
	} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			drifts, cache := mat.NewDense(seeds, 3, nil), new(model.Cache)
			for seed := range seeds {
				m, w := world(t, cache, line, seed)
				drifts.SetRow(seed, w.Drift(float64(m.Rounds), 40, uint64(seed)))
			}
			for k, figure := range []string{"messages", "pairs", "waits"} {
				mean, spread := stat.MeanStdDev(mat.Col(nil, k, drifts), nil)
				if math.Abs(mean) > sigmas*spread/math.Sqrt(float64(seeds))+leastGap || figure == "pairs" && spread == 0 {
					t.Errorf("%s: the %s drift by %.3g, with a spread of %.3g", line, figure, mean, spread)
				}
			}
		})
	}
}

func TestAChainFromAShuffledStartMeetsTheBound(t *testing.T) {
	const seeds = 40
	stattest.Slow(t)
	for _, line := range []string{
		"traffic.senders=20 profiles.receivers=20 traffic.rate=0.1 rounds=150",
		`traffic.senders=20 profiles.receivers=20 topology={kind="stratified",layers=2,width=2,delay={kind="exponential",mean=1},clock="continuous"} ` +
			"adversary.links=true cover={sender_ratio=0.5,returns=true}",
	} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			var limit, sure, right float64
			cases := float64(20 * seeds)
			for seed := range seeds {
				m, w := world(t, new(model.Cache), line, seed)
				job := bound.Job{Until: float64(m.Rounds), Sweeps: 600, Seed: uint64(seed)}
				job.Senders, _ = m.ActiveScored()
				limits, _ := w.Limits(context.Background(), job)
				named, chances := w.Attack(job)
				for i, l := range limits {
					limit += l.Named / cases
					sure += chances[i] / cases
					if named[i] == floats.MaxIdx(mat.Row(nil, i, m.Users.Truth)) {
						right += 1 / cases
					}
				}
			}
			t.Logf("the bound is %.3f; the attack expects %.3f and names %.3f", limit, sure, right)
			if chance := 3 * math.Sqrt(0.25/cases); math.Abs(limit-sure) > 0.03 || math.Abs(limit-right) > chance {
				t.Errorf("%s: they do not meet", line)
			}
		})
	}
}
