package laws

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/stattest"
)

func TestNoEstimatorBeatsTheBoundOnAverage(t *testing.T) {
	t.Parallel()
	if !stattest.Full() {
		holdAgainstBound(t, 6, 10)
		return
	}
	holdAgainstBound(t, 200, 10)
	holdAgainstBound(t, 200, 1000) // which is nearly tight
}

func holdAgainstBound(t *testing.T, scenarios, sweeps int) {
	const sigmas = 3
	// By estimator: what it names beyond the bound, and how far its error is below the floor.
	excess, informative := map[string][2][]float64{}, 0
	for seed, bounded := 0, 0; bounded < scenarios; seed++ {
		line := rapid.Custom(scenariotest.Random).Example(seed) + fmt.Sprint(" trials=1 rounds=15 adversary.bound=", sweeps)
		r := run(t, line)
		b := r.Verdict.Bound
		if b == nil {
			continue
		}
		bounded++
		if b.TopContact < 0.9 {
			informative++
		}
		for _, name := range r.Estimators() {
			named, below := r.Exposure.TopContact[name]-b.TopContact, b.ErrorShare-min(2, r.MSE.Empirical[name]/r.MSE.Blind)
			excess[name] = [2][]float64{append(excess[name][0], named), append(excess[name][1], below)}
		}
	}
	for name, both := range excess {
		for k, figure := range []string{"share named", "error"} {
			mean, spread := stat.MeanStdDev(both[k], nil)
			t.Logf("%s, %s: %.3f", name, figure, mean)
			if len(both[k]) > 2 && mean > sigmas*spread/math.Sqrt(float64(len(both[k]))) {
				t.Errorf("%s beats the bound on the %s by %.3f on average", name, figure, mean)
			}
		}
	}
	if informative < scenarios/3 {
		t.Errorf("only %d of %d bounds say anything", informative, scenarios)
	}
}

func TestSeeingMoreNeverLowersTheBound(t *testing.T) {
	t.Parallel()
	const line = `mixnet duration=4s trials=4 traffic.senders=20 traffic.rate="2/s" profiles={kind="dirichlet",receivers=20,alpha=0.1} ` +
		`cover={mix_rate=0.01} topology.delay.mean=200ms topology.width=3 adversary.estimators=lsda adversary.bound=100 `
	before := 0.0
	for _, more := range []string{"adversary.links=false", "adversary.links=true", "adversary.links=true topology.corrupt=2"} {
		b := run(t, line+more).Verdict.Bound
		if b.TopContact <= before {
			t.Errorf("with %s the bound is %.3f, after %.3f", more, b.TopContact, before)
		}
		before = b.TopContact
	}
}
