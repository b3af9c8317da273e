package laws

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// Where every packet takes as long, exact times link them all. A sender's only contact is then named with the first message.
func TestExactTimesSeeThroughAnyRound(t *testing.T) {
	t.Parallel()
	const line = `single duration=4s traffic={kind="poisson",senders=40,rate="5/s"} profiles.friends=1 adversary.estimators=matching ` +
		`topology={kind="single",clock="continuous",delay={kind="fixed",rounds="1.1s"}} objective.mean=1s `
	for _, round := range []string{"5ms", "200ms", "2s", "1s topology.delay.rounds=0", `1s topology.delay={kind="uniform",min=0,max=1e-18}`} {
		r := run(t, line+"traffic.round="+round)
		if v := r.Verdict; v.TopContact < 1 || *v.ErrorShare > 0.01 || v.Saw != result.ExactTimes || v.Overlooked != nil {
			t.Errorf("with rounds of %s: %s", round, words.RunBrief(r).String())
		}
	}
}

func TestTheLengthOfARoundChangesNoVerdict(t *testing.T) {
	t.Parallel()
	const line = `single duration=12s trials=12 traffic={kind="poisson",senders=12,rate="4/s"} profiles.receivers=12 profiles.friends=3 ` +
		`objective={kind="exponential",mean="100ms"} topology.clock=continuous adversary.estimators=matching traffic.round=`
	fine, coarse := run(t, line+"20ms"), run(t, line+"3s")
	a, b := fine.Verdict, coarse.Verdict
	if math.Abs(*a.ErrorShare-*b.ErrorShare) > 1.5*math.Hypot(*a.ErrorShareCI95, *b.ErrorShareCI95) || *a.ErrorShare > 0.5 {
		t.Errorf("the error is %.3f ± %.3f, and with long rounds %.3f", *a.ErrorShare, *a.ErrorShareCI95, *b.ErrorShare)
	}
}

func TestWidthAndCorruptionShowOnTheLinks(t *testing.T) {
	t.Parallel()
	const line = `mixnet duration=12s trials=6 traffic.senders=30 traffic.rate="3/s" profiles.receivers=30 profiles.friends=3 ` +
		`cover={sender_rate="1/s"} topology.delay.mean=100ms topology.width=3 adversary.estimators=["matching","tracing"] `
	for _, clock := range []string{"topology.clock=continuous ", `topology.clock=rounds traffic.round=50ms topology.link=0 `} {
		plain := run(t, line+clock).Verdict
		for _, more := range []string{"topology.corrupt=1", "topology.width=10"} {
			v := run(t, line+clock+more).Verdict
			if *v.ErrorShare > *plain.ErrorShare-math.Hypot(*v.ErrorShareCI95, *plain.ErrorShareCI95) || *plain.ErrorShare > *plain.Edges.ErrorShare {
				t.Errorf("%s%s: the error goes from %.3f (%.3f at the edges) to %.3f", clock, more, *plain.ErrorShare, *plain.Edges.ErrorShare, *v.ErrorShare)
			}
		}
	}
}

func TestALongRunGivesTheAttacksItsStart(t *testing.T) {
	t.Parallel()
	const line = small + `traffic.rate=1 adversary={links=true,effort=0.003,estimators=["likelihood","matching","tracing"]} `
	long := run(t, line)
	for name, horizon := range long.Horizons {
		short := run(t, line+fmt.Sprint("rounds=", horizon))
		if got, want := long.MSE.Empirical[name], short.MSE.Empirical[name]; !stattest.Near(got, want, 1e-6) || short.Horizons[name] != 0 {
			t.Errorf("%s has the error %g, and in a run of its %d rounds %g", name, got, horizon, want)
		}
	}
	if finding := words.Observed(long); len(long.Horizons) != 3 || !strings.Contains(finding, "tracing got only the first") {
		t.Error(long.Horizons, finding)
	}
}

func TestAnAttackThatWasCutShortWinsNoComparison(t *testing.T) {
	t.Parallel()
	const line = small + "trials=4 adversary.estimators=matching adversary.effort="
	whole := run(t, line+"1")
	for effort, exposesHalf := range map[string]bool{"0.0002": false, "0.0015": true} {
		cut := run(t, line+effort)
		c, finding := compare(cut, whole), words.RunBrief(cut).String()
		if (cut.Verdict.HalfExposedRounds != nil) != exposesHalf || len(c.Leaders) != 2 || !strings.Contains(finding, "could be worse") {
			t.Error(finding, words.ComparisonBrief(c).String())
		}
	}
}

func TestTheNetworksDummiesAreNoReassuranceAgainstTheLinks(t *testing.T) {
	t.Parallel()
	const line = small + "rounds=100 adversary.estimators=matching "
	for cover, warns := range map[string]bool{"cover.network_ratio=10": true, "": false} {
		if v := run(t, line+cover).Verdict; slices.Contains(v.Overlooked, result.EveryLink) != warns {
			t.Errorf("%s: it overlooks %v", cover, v.Overlooked)
		}
	}
}

// The shares are those of a NumPy implementation of the plain algorithm, which takes 60 steps. They are means over seeds.
func TestTheMatchingAttacksNameAsManyAsTheirReference(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	const trials, senders = 3, 100
	for _, c := range []struct {
		line, name string
		want       float64
	}{
		{"nym duration=1m", "matching", 0.42},
		{"nym duration=20s topology.corrupt=2", "tracing", 0.54},
	} {
		got := run(t, fmt.Sprint(c.line, " trials=", trials, " adversary.estimators=", c.name)).Verdict.TopContact
		if got < c.want-2*math.Sqrt(c.want*(1-c.want)/(trials*senders)) {
			t.Errorf("%s: %s names %.2f, want %.2f", c.line, c.name, got, c.want)
		}
	}
}
