package laws

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// small is thirty people who write seldom.
const small = "single rounds=3000 traffic.senders=30 traffic.rate=0.1 profiles.receivers=30 profiles.friends=5 "

func TestTheTimeIsTheQuickestEstimators(t *testing.T) {
	t.Parallel()
	// Likelihood names most in the end, and has half only at 404 rounds. Bayes has them between 240 and 285.
	v := run(t, small+`seed=2 rounds=700 adversary.estimators=["constrained","likelihood","bayes"]`).Verdict
	if v.Namer != "likelihood" || v.Quickest == v.Namer || *v.HalfExposedRounds <= 240 || *v.HalfExposedRounds >= 285 {
		t.Errorf("got %+v after %d rounds", v, *v.HalfExposedRounds)
	}
}

func TestALongRunOfManySendersGivesTheTimeOfAShortOne(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	const line = small + "traffic.senders=2001 traffic.rate=0.00022 profiles.receivers=300 profiles.friends=1 objective.mean=4 "
	short, long := *run(t, line+"rounds=6000").Verdict.HalfExposedRounds, *run(t, line+"rounds=20000").Verdict.HalfExposedRounds
	if short >= 6000 || !stattest.Near(float64(long), float64(short), 0.05) {
		t.Errorf("got %d rounds, and %d in the longer run", short, long)
	}
}

func TestALongerDelayWinsAlsoIfItWasWatchedLonger(t *testing.T) {
	t.Parallel()
	c := compare(run(t, small+"objective.mean=1 rounds=150"), run(t, small+"objective.mean=6"))
	if finding := words.ComparisonBrief(c).String(); !slices.Equal(c.Leaders, []string{"b"}) || !strings.Contains(finding, "ranked at the 150 rounds") {
		t.Error(finding)
	}
}

func TestTheSpreadOfTheDelaySaysWhetherRoundsAreTooLong(t *testing.T) {
	t.Parallel()
	const line = `single duration=2s traffic={kind="poisson",senders=4,rate="5/s",round="200ms"} objective={kind="fixed",rounds=1} ` +
		`adversary.estimators=lsda topology={kind="single",clock="continuous"} `
	const twoPaths = `topology={kind="graph",clock="continuous",entry="s",node=[{name="s",kind="switch",` +
		`routes=[{to="exit",p=0.5,latency="1s"},{to="exit",p=0.5,latency="9s"}]}]}`
	for network, want := range map[string]struct {
		spread   float64
		overlook string
	}{
		`topology.delay={kind="fixed",rounds="1.1s"}`:                      {0, result.DelayWithinRound},
		`topology.delay={kind="exponential",mean="20ms"} topology.link=5s`: {0.02, result.DelayWithinRound},
		`topology.delay={kind="exponential",mean="100ms"}`:                 {0.1, result.ExactTimes},
		`topology.delay={kind="uniform",min=0,max="1.2s"}`:                 {0.3464, result.ExactTimes},
		twoPaths: {0, result.DelayWithinRound},
	} {
		r := run(t, line+network)
		warned := strings.Contains(strings.Join(r.Warnings, " "), "Such rounds hide timing")
		if got := *r.Network.SpreadSeconds; got < 0.98*want.spread || got > 1.02*want.spread+0.002 || warned != (got < 0.2) || r.Verdict.Overlooked[0] != want.overlook {
			t.Errorf("%s: got %g s, %v and %q", network, got, r.Verdict.Overlooked, r.Warnings)
		}
	}
}

// The intervals of a difference hold with 95%. They are checked against the mean difference over all seeds.
func TestPairedIntervalsCoverTheTruthAndAreNarrower(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	const seeds = 60
	const line = small + "rounds=200 traffic.senders=15 traffic.rate=0.3 profiles.receivers=15 trials=4 adversary.estimators=clipped "
	var named, errors []result.Interval
	var widths [2]float64
	falseWinners := 0
	for seed := range seeds {
		at := func(seed int, more string) *result.Run { return run(t, line+fmt.Sprint(more, " seed=", seed)) }
		plain, other := at(seed, "cover.network_rate=0.1"), at(seed+seeds, "cover.network_rate=0.1")
		for k, rival := range []*result.Run{at(seed, "cover.network_rate=0.11"), other} {
			c := compare(plain, rival)
			d := c.Standings[1].Difference
			if d.Paired != (k == 0) {
				t.Fatalf("got %+v", d)
			}
			widths[k] += *d.TopContact.Most - *d.TopContact.Least
			if k == 1 && len(c.Leaders) == 1 {
				falseWinners++
			}
			if sign := 1.0; k == 0 {
				if c.Ranking[0] == "b" {
					sign = -1
				}
				turn := func(i result.Interval) result.Interval {
					return result.Interval{Value: new(sign * *i.Value), Most: new(*i.Most - *i.Value)}
				}
				named, errors = append(named, turn(d.TopContact)), append(errors, turn(d.ErrorShare))
			}
		}
	}
	misses := 0
	for _, all := range [][]result.Interval{named, errors} {
		truth := 0.0
		for _, i := range all {
			truth += *i.Value / seeds
		}
		for _, i := range all {
			if *i.Value-truth > *i.Most || truth-*i.Value > *i.Most {
				misses++
			}
		}
	}
	// At 5% of 60, three are expected, and over nine have a chance below 1 in 1,000.
	if misses > 9 || falseWinners > 9 || widths[0] > 0.7*widths[1] {
		t.Errorf("%d intervals missed, %d equal networks had a winner, and the widths are %v", misses, falseWinners, widths)
	}
}

func TestRoundsThatDoTheMixingMakeNoWinner(t *testing.T) {
	t.Parallel()
	// Both delays hide nothing. The first merely splits each round's packets over two.
	const line = small + `rounds=60 trials=4 traffic.rate=1 traffic.round=200ms topology.clock=continuous adversary.estimators=lsda objective.kind=fixed `
	c := compare(run(t, line+"objective.rounds=1.1s"), run(t, line+"objective.rounds=1s"))
	if d := c.Standings[1].Difference; *d.TopContact.Least <= 0 || len(c.Leaders) != 2 || !strings.Contains(words.ComparisonBrief(c).String(), "Shorten traffic.round") {
		t.Error(*d.TopContact.Least, words.ComparisonBrief(c).String())
	}
}

func TestTheMessagesBeforeAnExposureAreCountedInABurst(t *testing.T) {
	t.Parallel()
	// Ann's first message to Bob is lost among Cy's. Her burst in round 300 gives him away as it arrives.
	rows := "time,sender,receiver\n" + strings.Repeat("1700000000,cy,di\n", 5) + "1700000050,ann,di\n1700000100,ann,bob\n" +
		strings.Repeat("1700000100,cy,di\n", 9) + strings.Repeat("1700000300,ann,bob\n", 20) + strings.Repeat("1700000302,ann,bob\n", 20) + "1700000599,cy,di\n"
	path := filepath.Join(t.TempDir(), "burst.csv")
	if err := os.WriteFile(path, []byte(rows), 0o666); err != nil {
		t.Fatal(err)
	}
	line := fmt.Sprintf(`trace traffic={kind="trace",file=%q,round="1s"} objective={kind="fixed",rounds=0} `, filepath.ToSlash(path))
	s := run(t, line+`adversary={targets=["ann"],estimators="popularity"}`).Verdict.SinceFirst
	if *s.Rounds != 201 || *s.Messages != 21 {
		t.Errorf("got %d rounds and %d messages", *s.Rounds, *s.Messages)
	}
}
