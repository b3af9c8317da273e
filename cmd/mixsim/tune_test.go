package main

import (
	"fmt"
	"html"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/shlex"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

func shellWords(t *testing.T, line string) []string {
	all, err := shlex.Split(line)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// tuningProblem draws a scenario, a key and a goal that lies within the key's range.
func tuningProblem(seed uint64) (scenario, search string) {
	r := rand.New(rand.NewPCG(seed, 0))
	pick := func(options ...string) string { return options[r.IntN(len(options))] }
	scenario = fmt.Sprintf("example:%s --set traffic.senders=%s --set traffic.rate=%s --set profiles.receivers=20 --set profiles.friends=%s"+
		" --set traffic.round=1m --set rounds=300 --set trials=%s --set adversary.estimators=%s %s ",
		pick("single", "bursty"), pick("12", "20"), pick("0.3", "1"), pick("2", "5"), pick("1", "2"), pick("lsda", "clipped", "likelihood"),
		pick("", "--set adversary.targets=8", "--set topology.kind=single --set topology.clock=continuous"))
	search = fmt.Sprintf("--vary %s --goal %s", pick("cover.sender_ratio=0..300", "cover.network_ratio=0..300"),
		pick("verdict.half_exposed_rounds>=80", "verdict.half_exposed_seconds>=3h", "verdict.top_contact<=60%"))
	return scenario, search
}

func TestWhatTuneRecommendsMeetsItsGoalOnANewSeed(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	const problems, mayMiss = 20, 1
	var missed []string
	for seed := range uint64(problems) {
		scenario, search := tuningProblem(seed)
		tuning := decode[result.Tuning](t, mixsim(t, ".", argv("tune --json "+scenario+search)...))
		if tuning.Value == nil {
			missed = append(missed, scenario+search+": "+words.TuningBrief(&tuning).String())
			continue
		}
		r := decode[result.Run](t, mixsim(t, ".", argv("run --json --seed 777 "+scenario, shellWords(t, words.RecommendedFlags(&tuning))...)...))
		v, goal := r.Verdict, tuning.Goal
		if strings.HasSuffix(goal.Field, "seconds") {
			goal.Bound /= *r.RoundSeconds
		}
		if goal.AtMost && v.TopContact-v.TopContactMargin > goal.Bound || !goal.AtMost && v.HalfExposedMost != nil && float64(*v.HalfExposedMost) < goal.Bound {
			missed = append(missed, scenario+search+": "+words.RunBrief(&r).String())
		}
	}
	if len(missed) > mayMiss {
		t.Error(strings.Join(missed, "\n"))
	}
}

func TestWhatTunePrintsRepeatsIt(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	dir := t.TempDir()
	line := "tune example:single --set rounds=200 --set traffic.round=1m --vary objective.mean=0..20m --goal verdict.half_exposed_seconds>=40m --json --out found"
	first := decode[result.Tuning](t, mixsim(t, dir, argv(line+few+lsda)...))
	commands := regexp.MustCompile(`(?s)To repeat this[^<]*</p><pre>mixsim (.*?)\nmixsim (.*?)</pre>`).FindStringSubmatch(read(t, dir, "found/report.html"))
	repeat := func(command string) string {
		return mixsim(t, filepath.Join(dir, "found"), shellWords(t, html.UnescapeString(command)+" --json")...)
	}
	if again := decode[result.Tuning](t, repeat(commands[1])); !reflect.DeepEqual(again, first) {
		t.Errorf("got %+v, want %+v", again, first)
	}
	found := first.Tried[slices.IndexFunc(first.Tried, func(try result.Try) bool { return try.Value == *first.Value })]
	r := decode[result.Run](t, repeat(commands[2]))
	if found.Trials == 1 || r.Trials != found.Trials || float64(r.Verdict.HalfExposedLeast)*60 != *found.Least {
		t.Errorf("the run gives %+v, and the search had %+v", r.Verdict, found)
	}
}

func TestTuneRecommendsNoWayOfMeasuring(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	line := "tune example:loopix --set rounds=100 --set adversary.links=false --set topology.clock=continuous --vary traffic.round=100ms..4s --goal mse.empirical.lsda>=1000"
	if out := strings.Join(strings.Fields(mixsim(t, ".", argv(line+few+lsda)...)), " "); !strings.Contains(out, "No value is recommended") {
		t.Error(out)
	}
}

func TestASweepOverTheDurationHasNoWinner(t *testing.T) {
	t.Parallel()
	line := "sweep example:single --set traffic.rate=0.2 --set traffic.round=1s --set trials=6 --vary duration=30s,2m,10m --out grid --json"
	s := decode[result.Sweep](t, mixsim(t, t.TempDir(), argv(line+few+lsda)...))
	if len(s.Leaders) != 3 || *s.SharedSeconds != 30 || !s.Standings[2].Difference.Identical {
		t.Errorf("got %v, and %+v", s.Leaders, s.Basis)
	}
}

func TestTuneOwnsUpToWhatFlattersAValue(t *testing.T) {
	t.Parallel()
	line := "tune example:single --json --set rounds=20 --set traffic.round=1s --set topology.clock=continuous --set objective.kind=fixed" +
		" --vary objective.rounds=1..2 --goal verdict.top_contact<=2"
	if got := decode[result.Tuning](t, mixsim(t, ".", argv(line+few+lsda)...)); got.Value != nil || !slices.Equal(got.Unlike, []string{result.DelayWithinRound}) {
		t.Errorf("without mixing: got %+v", got)
	}
	line = "tune example:trace --set rounds=50 --vary objective.mean=0..1 --goal verdict.half_exposed_rounds>=0"
	if out := mixsim(t, ".", argv(line+lsda)...); !strings.Contains(out, "verdict.since_first_message.seconds") {
		t.Error(out)
	}
}
