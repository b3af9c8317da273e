// Package laws holds the laws that every verdict obeys, on random small scenarios.
// docs/verdict.md states them. Those on advice are with the commands that give it.
package laws

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

func init() {
	stattest.SeedRapid()
	flag.Set("rapid.checks", "8")
	if stattest.Full() {
		flag.Set("rapid.checks", "60")
	}
}

func run(t *testing.T, line string) *result.Run {
	t.Helper()
	m, err := model.Build(scenariotest.Checked(t, line), new(model.Cache))
	if err != nil {
		t.Fatal(line, err)
	}
	r, err := (&experiment.Experiment{Model: m}).Run(context.Background())
	if err != nil {
		t.Fatal(line, err)
	}
	words.Fill(r)
	return r
}

func compare(runs ...*result.Run) *result.Comparison {
	return verdict.Compare(runs, []string{"a", "b"})
}

func orNever(rounds *int) int { return *cmp.Or(rounds, new(math.MaxInt)) }

// law checks a property of random scenarios.
func law(t *testing.T, holds func(r *rapid.T, line string)) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		line := scenariotest.Random(r)
		r.Log(line)
		holds(r, line+" ")
	})
}

func TestOneMoreEstimatorNeverMakesItSafer(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		more := run(t, line+`adversary.estimators=["lsda","clipped","sda","popularity","likelihood"]`)
		all := more.Verdict
		for _, name := range more.Estimators() {
			one := verdict.Of(more, []string{name})
			if all.TopContact < one.TopContact-1e-9 || *all.ErrorShare > *one.ErrorShare ||
				orNever(all.HalfExposedRounds) > orNever(one.HalfExposedRounds) || all.HalfExposedLeast > one.HalfExposedLeast {
				r.Fatalf("all give %+v, and %s alone %+v", all, name, one)
			}
			if s := one.SinceFirst; s != nil && (orNever(all.SinceFirst.Rounds) > orNever(s.Rounds) || orNever(all.SinceFirst.Messages) > orNever(s.Messages)) {
				r.Fatalf("from the first message all give %+v, and %s alone %+v", all.SinceFirst, name, s)
			}
		}
		// On its own, an estimator has other points.
		for _, name := range []string{"lsda", "likelihood"} {
			alone := run(t, line+"adversary.estimators="+name).Verdict
			if all.TopContact < alone.TopContact-1e-9 || all.HalfExposedLeast > orNever(alone.HalfExposedMost) {
				r.Fatalf("all give %+v, and a run of %s %+v", all, name, alone)
			}
		}
	})
}

func TestWatchingTheLinksNeverMakesItSafer(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		edges := run(t, line+`adversary.estimators=["lsda","matching"] adversary.links=false`).Verdict
		if strings.Contains(line, "stratified") {
			line += "topology.corrupt=1 "
		}
		links := run(t, line+`adversary.estimators=["lsda","matching","tracing"] adversary.links=true`).Verdict
		if links.TopContact < edges.TopContact || *links.ErrorShare > *edges.ErrorShare || links.HalfExposedLeast > orNever(edges.HalfExposedRounds) {
			r.Fatalf("the edges give %+v, and the links %+v", edges, links)
		}
		if e := links.Edges; e.TopContact != edges.TopContact || *e.ErrorShare != *edges.ErrorShare || links.Saw != result.EveryLink {
			r.Fatalf("the edges give %+v, and with the links are said to give %+v", edges, e)
		}
	})
}

func TestWhomWeScoreChangesNoEstimateOfTheMatchingAttacks(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		line += `adversary.estimators=["matching","tracing"] adversary.links=true `
		few, all := run(t, line+"adversary.targets=2"), run(t, line+"adversary.targets=100")
		for name, cases := range few.Exposure.MostExposed {
			for _, c := range cases {
				k := slices.IndexFunc(all.Exposure.MostExposed[name], func(other result.Exposed) bool { return other.Sender == c.Sender })
				if k >= 0 && !stattest.Near(all.Exposure.MostExposed[name][k].Error, c.Error, 1e-9) {
					r.Fatalf("%s gives the target %+v, and among all %+v", name, c, all.Exposure.MostExposed[name][k])
				}
			}
		}
		if strings.Contains(words.RunBrief(few).String(), "one sender") {
			r.Fatal(words.RunBrief(few).String())
		}
	})
}

func TestTheTimeIsPlacedWithinAFifth(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		got := run(t, line+"rounds=300 adversary.estimators=lsda")
		k := slices.IndexFunc(got.Convergence, func(p result.Point) bool { return p.Exposed["lsda"] >= 0.5-1e-9 })
		if k < 0 {
			return
		}
		after, by := 0, got.Convergence[k].Rounds
		if k > 0 {
			after = got.Convergence[k-1].Rounds
		}
		if time := orNever(got.Verdict.HalfExposedRounds); time <= after || time > by || float64(by-1) > 1.2*float64(after) {
			r.Fatalf("half are exposed between %d and %d rounds, and the verdict says %d", after, by, time)
		}
	})
}

// synthetic is false for a trace, whose senders and contacts change with the rounds observed.
func synthetic(line string) bool { return !strings.Contains(line, "synthetic-mail") }

func TestWatchingLongerNeverDelaysTheExposure(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		line += "trials=12 adversary.estimators=lsda "
		long := run(t, line+"rounds=300")
		// The run that ends just where half are first named is the hardest case.
		k := slices.IndexFunc(long.Convergence, func(p result.Point) bool { return p.TopContact["lsda"] >= 0.5 })
		if k < 0 || !synthetic(line) {
			return
		}
		short := run(t, line+fmt.Sprint("rounds=", long.Convergence[k].Rounds))
		if long.Verdict.HalfExposedLeast > orNever(short.Verdict.HalfExposedRounds) {
			r.Fatalf("the long run gives %+v, and the short one %+v", long.Verdict, short.Verdict)
		}
	})
}

func TestLikeIsComparedWithLike(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		line += `adversary.estimators=["lsda","likelihood"] `
		short, long := run(t, line+"rounds=40"), run(t, line+"rounds=300")
		c := compare(short, long)
		finding := words.ComparisonBrief(c).String()
		if !synthetic(line) {
			if len(c.Leaders) != 2 || !strings.Contains(finding, "same duration") {
				r.Fatalf("two cuts of a trace: %s", finding)
			}
			return
		}
		if c.SharedRounds != 40 || len(c.Leaders) != 2 || !strings.Contains(finding, "ranked at the") || !strings.Contains(finding, "identical") {
			r.Fatalf("ranked at %d rounds: %s", c.SharedRounds, finding)
		}
		if !reflect.DeepEqual(c.Standings[0].Verdict, short.Verdict) || !reflect.DeepEqual(c.Standings[1].Verdict, short.Verdict) {
			r.Fatalf("got %+v, and after 40 rounds %+v", c.Standings[0].Verdict, short.Verdict)
		}
	})
}

// Without matching, the estimators break the next two laws, so the verdict must say so and name no winner.

func TestTheLengthOfARoundMakesNoWinner(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		line := fmt.Sprintf(`single duration=30s trials=30 seed=%d traffic={kind="poisson",senders=8,rate="4/s"} profiles.receivers=8 profiles.friends=3`+
			` objective={kind="exponential",mean="300ms"} topology.clock=continuous adversary.estimators=lsda `, rapid.IntRange(1, 1000).Draw(r, "seed"))
		fine := run(t, line+"traffic.round=100ms")
		for round, caveat := range map[string]string{"1s": "exact times may do better.", "3s": "exact times may do better by far"} {
			coarse := run(t, line+"traffic.round="+round)
			c := compare(fine, coarse)
			if finding := words.ComparisonBrief(c).String(); len(c.Leaders) != 2 || !strings.Contains(finding, "same traffic.round") {
				r.Fatal(finding)
			}
			if !strings.Contains(words.RunBrief(coarse).String(), caveat) {
				r.Fatal(words.RunBrief(coarse).String())
			}
		}
	})
}

func TestWhomWeScoreMakesNoWinner(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		line += "trials=12 adversary.estimators=clipped "
		few, all := run(t, line+"adversary.targets=2"), run(t, line+"adversary.targets=100")
		c := compare(few, all)
		if len(c.Leaders) != 2 || !strings.Contains(words.RunBrief(few).String(), "one sender") || strings.Contains(words.RunBrief(all).String(), "one sender") {
			r.Fatal(words.ComparisonBrief(c).String(), words.RunBrief(few).String())
		}
	})
}

func TestTheCreditGoesWhereItIsDue(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "trace.csv")
	rapid.Check(t, func(r *rapid.T) {
		// Ann writes to Bob in every third round from a late one on, and the others talk in other rounds.
		first, rows := 3*rapid.IntRange(10, 150).Draw(r, "first"), "time,sender,receiver\n"
		for round := range 600 {
			const epoch = 1_700_000_000
			if round%3 != 0 || round == 0 {
				rows += fmt.Sprintf("%d,cy,di\n", epoch+round)
			} else if round >= first {
				rows += fmt.Sprintf("%d,ann,bob\n", epoch+round)
			}
		}
		if err := os.WriteFile(path, []byte(rows), 0o666); err != nil {
			r.Fatal(err)
		}
		line := fmt.Sprintf(`trace traffic={kind="trace",file=%q,round="1s"} adversary={targets=["ann"],estimators="lsda"} `, filepath.ToSlash(path))
		delay := rapid.IntRange(0, 4).Draw(r, "delay")
		got := run(t, line+fmt.Sprintf(`objective={kind="fixed",rounds=%d}`, delay))
		// A fixed delay hides nothing, so the first message gives Bob away as it arrives.
		s := got.Verdict.SinceFirst
		if orNever(got.Verdict.HalfExposedRounds) != first+delay+1 || orNever(s.Rounds) != delay+1 || orNever(s.Messages) != 1+delay/3 {
			r.Fatalf("got %+v and %+v", got.Verdict, s)
		}
		if c := got.Exposure.MostExposed["lsda"][0]; *c.FirstMessage != first || *c.RoundsSinceFirst != delay+1 || *c.MessagesSinceFirst != 1+delay/3 {
			r.Fatalf("got %+v", c)
		}
	})
}

func TestWatchingTheGatewaysNeverMakesItSafer(t *testing.T) {
	law(t, func(r *rapid.T, line string) {
		line += `trials=8 adversary.links=false adversary.estimators=["likelihood","matching"] delivery={kind="pull",every=4} `
		hidden, seen := run(t, line+"adversary.gateways=false"), run(t, line+"adversary.gateways=true")
		h, s := hidden.Verdict, seen.Verdict
		if s.TopContact+s.TopContactMargin < h.TopContact || s.HalfExposedLeast > orNever(h.HalfExposedMost) {
			r.Fatalf("the edges give %+v, and the gateways %+v", h, s)
		}
		if c := compare(hidden, seen); len(c.Leaders) != 2 {
			r.Fatal(words.ComparisonBrief(c).String())
		}
	})
}
