package experiment

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/config/setting"
	"mixsim/internal/num/bound"
	"mixsim/internal/num/rng"
	"mixsim/internal/stattest"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

const seldom = `single traffic={kind="poisson",senders=30,rate=0.1,round="1m"} profiles={kind="zipf",receivers=30,friends=5} adversary.estimators=lsda `

func TestTheBoundChangesNoOtherFigureAndNothingChangesIt(t *testing.T) {
	const line = seldom + "rounds=400 trials=2 cover.network_ratio=0.2 "
	m := build(t, line+"adversary.bound=20")
	want := run(t, &Experiment{Model: m})

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	dir := t.TempDir()
	e := &Experiment{Model: m, Checkpoints: &checkpoint.Store{Dir: dir}, Extensible: true, Progress: func(p Progress) {
		if p.Proving {
			interrupt()
		}
	}}
	if r, err := e.Run(ctx); r != nil || err == nil {
		t.Fatal("the proof was not interrupted")
	}
	if got, _ := finish(t, m, dir); encoded(t, got) != encoded(t, want) {
		t.Error("one thread and an interruption give another result")
	}

	plain := run(t, &Experiment{Model: build(t, line)})
	for _, r := range []*result.Run{want, plain} {
		r.Verdict.Bound, r.Scenario, r.Notes = nil, setting.Value{}, nil
		words.Fill(r)
	}
	want.Warnings, plain.Warnings = nil, nil
	if encoded(t, want) != encoded(t, plain) {
		t.Error("the bound changes another figure")
	}
}

// With no message, the best guess is blind. With no delay in continuous time, every message is seen.
func TestTheBoundAtItsExtremes(t *testing.T) {
	silent := run(t, &Experiment{Model: build(t, seldom+"rounds=5 traffic.rate=1e-9 adversary.bound=10")}).Verdict.Bound
	if !stattest.Near(silent.TopContact, 1.0/30, 1e-9) || !stattest.Near(silent.ErrorShare, 1, 1e-9) || *silent.HalfExposedSeconds != 300 {
		t.Errorf("got %+v", silent)
	}
	const bare = seldom + `rounds=200 profiles.friends=1 topology={kind="single",clock="continuous",delay={kind="fixed",rounds=1}} adversary.bound=10`
	r := run(t, &Experiment{Model: build(t, bare)})
	b := r.Verdict.Bound
	for _, p := range b.Curve { // a sender is known once a message has left
		want := 1 - math.Exp(-0.1*float64(p.Rounds-1))*29/30
		if !stattest.Near(p.TopContact, want, 4*math.Sqrt(want*(1-want)/30)+1e-6) {
			t.Errorf("after %d rounds: got %.3f, want %.3f", p.Rounds, p.TopContact, want)
		}
	}
	if b.ErrorShare > 1e-9 || !strings.Contains(words.RunBrief(r).String(), "no p") {
		t.Errorf("got %+v: %s", b, words.RunBrief(r).String())
	}
}

// Sums of fixed latencies can fill a lattice evenly, and still tell every packet apart.
func TestExactDelaysHideNothingAtTheEdges(t *testing.T) {
	regions, r := filepath.Join(t.TempDir(), "regions.csv"), rng.New(1, 0)
	table := "from,a,b,c,d,e,f,g,h\n"
	for _, name := range "abcdefgh" {
		table += string(name)
		for range 8 {
			table += fmt.Sprintf(",%.3f", 20+200*r.Float64())
		}
		table += "\n"
	}
	os.WriteFile(regions, []byte(table), 0o666)
	line := seldom + `traffic.round=100ms rounds=60 adversary.bound=50 topology={kind="stratified",clock="continuous",layers=7,width=8} ` +
		fmt.Sprintf("topology.link={file=%q} topology.delay=", regions)
	for delay, hides := range map[string]bool{`{kind="fixed",rounds=1}`: false, `{kind="uniform",min=1,max=1.0000001}`: false, `{kind="exponential",mean=1}`: true} {
		edges := run(t, &Experiment{Model: build(t, line+delay)}).Verdict.Bound
		links := run(t, &Experiment{Model: build(t, line+delay+" adversary.links=true")}).Verdict.Bound
		if (edges.TopContact < links.TopContact) != hides {
			t.Errorf("with %s the bound is %.3f at the edges, and %.3f on the links", delay, edges.TopContact, links.TopContact)
		}
	}
}

func TestTheBoundsTimeIsTheLastStartBelowAHalf(t *testing.T) {
	r := run(t, &Experiment{Model: build(t, seldom+"rounds=2000 adversary.bound=true adversary.effort=0.03")})
	b := r.Verdict.Bound
	k := slices.IndexFunc(b.Curve, func(p result.BoundPoint) bool { return p.Rounds == b.HalfExposedRounds })
	below := func(p result.BoundPoint) bool { return p.TopContact+p.TopContactMargin < 0.5 }
	if k < 0 || !below(b.Curve[k]) || slices.ContainsFunc(b.Curve[k+1:], below) || b.Curve[k+1].Rounds > 1+b.HalfExposedRounds*6/5 {
		t.Errorf("got %+v", b)
	}
	// The budget does not reach the end, of which nothing may then be claimed.
	if b.Rounds >= 2000 || b.Limit != (result.Limit{TopContact: 1}) || !strings.Contains(strings.Join(r.Warnings, " "), "covers only the first") {
		t.Errorf("got %+v and %q", b, r.Warnings)
	}
}

func TestAScenarioWithoutABoundNamesOneWithIt(t *testing.T) {
	for line, fix := range map[string]string{
		"trace rounds=50":           `profiles.kind = "zipf"`,
		"pool" + tiny + "rounds=20": "adversary.links = true",
		seldom + "rounds=5 profiles.kind=uniform profiles.friends=30":                 "more receivers",
		seldom + "rounds=5 profiles.receivers=200000 adversary.estimators=popularity": "fewer users",
	} {
		r := run(t, &Experiment{Model: build(t, line+" adversary.bound=true")})
		if warnings := strings.Join(r.Warnings, " "); r.Verdict.Bound != nil || !strings.Contains(warnings, fix) {
			t.Errorf("%s: got %+v and %s", line, r.Verdict.Bound, warnings)
		}
	}
}

func TestTheBoundsMarginHasTheSendersAndTheTrials(t *testing.T) {
	limit := func(named float64) bound.Limit { return bound.Limit{Named: named, Error: named, Blind: 1} }
	var limits [][]bound.Limit
	for trial := range 4 {
		limits = append(limits, nil)
		for sender := range 10 {
			limits[trial] = append(limits[trial], limit(0.1+0.2*float64(sender%2)+0.1*float64(trial%2)))
		}
	}
	got := summarize(limits, slices.Repeat([]float64{1, 3}, 5), true)
	margin := math.Hypot(2.262157*0.1/3, 1.96*0.05/math.Sqrt(3)) // Student's factor has 9 degrees of freedom
	if !stattest.Near(got.TopContact, 0.25, 1e-9) || !stattest.Near(got.TopContactMargin, margin, 1e-6) || !stattest.Near(got.ErrorShare, 0.33, 1e-9) {
		t.Errorf("got %+v, want the margin %g", got, margin)
	}
	if even := summarize(limits, slices.Repeat([]float64{2}, 10), true); !stattest.Near(even.ErrorShareMargin, margin, 1e-6) {
		t.Errorf("at equal rates the error has %+v, want the margin %g", even, margin)
	}
	if lone := summarize([][]bound.Limit{{limit(0.2)}, {limit(0.2)}}, []float64{1}, false); lone.TopContactMargin != 0.8 || lone.ErrorShareMargin != 0.2 {
		t.Errorf("one Dirichlet profile gives %+v", lone)
	}
}
