package experiment

import (
	"fmt"
	"math"
	"testing"

	"mixsim/internal/stattest"
)

// The best attack of Pérez-González, Troncoso and Oya, IEEE TIFS 2014, figure 7,
// has a mean error per cell of 2.98e-5.
func TestPublishedBestAttackIsBeaten(t *testing.T) {
	stattest.Slow(t)
	r := run(t, &Experiment{Model: build(t, `threshold trials=8 objective.alpha=1 adversary.estimators=["likelihood","bayes"]`)})
	perCell := r.MSE.Empirical[r.Verdict.Adversary] / (0.1 * 0.1 * 100 * 100)
	if t.Logf("%s: %.3g", r.Verdict.Adversary, perCell); perCell > 2.98e-5 {
		t.Errorf("got %v", r.MSE.Empirical)
	}
}

func TestHalfAreExposedWhenTheVerdictSays(t *testing.T) {
	for _, line := range []string{"single", "single traffic.rate=10 objective.mean=0 profiles.friends=1"} {
		line += ` traffic.senders=60 profiles.receivers=60 adversary.estimators=["lsda","bayes"] `
		half := float64(*run(t, &Experiment{Model: build(t, line)}).Verdict.HalfExposedRounds)
		named := func(factor float64) float64 {
			return run(t, &Experiment{Model: build(t, fmt.Sprint(line, "rounds=", math.Round(factor*half)))}).Verdict.TopContact
		}
		if before, after := named(0.4), named(2); before >= 0.5 || after <= 0.5 {
			t.Errorf("%s: %g and %g are named around %g rounds", line, before, after, half)
		}
	}
}

func TestTenRoundsGiveLittleAway(t *testing.T) {
	r := run(t, &Experiment{Model: build(t, "single rounds=10")})
	for _, name := range []string{"popularity", "likelihood", "bayes"} {
		if share := r.MSE.Empirical[name] / r.MSE.Blind; math.Abs(share-1) > 0.05 {
			t.Errorf("%s has %g of the blind error", name, share)
		}
	}
}

func TestTheNewAttacksAllowForTheNetwork(t *testing.T) {
	const size = ` traffic.senders=20 profiles.receivers=40 profiles.friends=3 rounds=1500 adversary.estimators=["constrained","likelihood","bayes"] `
	for _, line := range stattest.Cases(2, []string{
		"single" + size + "traffic.rate=0.2", "cover" + size + "traffic.rate=0.2 cover.sender_ratio=1 cover.network_ratio=2",
		"threshold" + size + "traffic.round_messages=4", "pool" + size + "traffic.rate=0.2 topology.node.pool.keep=8",
		"pool" + size + `traffic.rate=0.2 topology.node=[{name="pool",kind="pool",keep=4,fraction=1,to="b"},{name="b",kind="pool",keep=4,fraction=1,to="exit"}]`,
	}) {
		m := build(t, line)
		e := &Experiment{Model: m}
		r := run(t, e)
		if m.Topology.Nodes != nil { // a lone pool's adversary goes by its link
			m.Topology.Nodes[0].Vertex.Links[0].Latency++
		}
		late := run(t, &Experiment{Model: m, known: stattest.Late(e.known)})
		if r.Entropy.Approximate != (len(m.Topology.Nodes) == 2) {
			t.Errorf("%s: the entropy is %+v", line, r.Entropy)
		}
		for _, name := range []string{"likelihood", "bayes"} {
			if got := r.MSE.Empirical[name]; got > 1.1*r.MSE.Empirical["constrained"] || late.MSE.Empirical[name] < 1.3*got {
				t.Errorf("%s: %s has %v, and %v with a delay one round too long", line, name, r.MSE.Empirical, late.MSE.Empirical)
			}
		}
	}
}
