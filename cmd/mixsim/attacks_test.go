package main

import (
	"fmt"
	"os/exec"
	"slices"
	"testing"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

// referenceCases are a shared scenario and its overrides each.
var referenceCases = [][2]string{
	{"single-mix", ""},
	{"single-mix", "--set profiles.friends=1"},
	{"real-email", ""},
	{"real-email", "--set profiles.kind=trace"},
	{"real-sms", ""},
	{"real-sms", "--set traffic.file=../traces/email-Eu-core-temporal-Dept1.txt.gz --set traffic.round=8h --set rounds=1500"},
	{"real-sms", "--set traffic.file=../traces/CollegeMsg.txt --set traffic.round=3h"},
}

func TestTheReferenceAttacksDoNoBetter(t *testing.T) {
	stattest.Slow(t)
	checker := shared(t, "reference/check_attacks.py")
	need(t, "NumPy and SciPy", exec.Command("/usr/bin/python3", "-c", "import numpy, scipy").Run())
	for k, c := range referenceCases {
		for seed := 1; seed <= 2; seed++ {
			t.Run(fmt.Sprintf("case%d-seed%d", k+1, seed), func(t *testing.T) {
				t.Parallel()
				dir := t.TempDir()
				mixsim(t, dir, argv(fmt.Sprint("run --out . --observations --seed ", seed, " ", c[1]), shared(t, "scenarios/"+c[0]+".toml"))...)
				check := exec.Command("/usr/bin/python3", "-B", checker, dir)
				check.Env = append(check.Environ(), "OPENBLAS_NUM_THREADS=1")
				out, err := check.CombinedOutput()
				if t.Logf("%s", out); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

// The plain algorithm in NumPy reaches 0.0040 and 0.365.
func TestMatchingOnRealRecipients(t *testing.T) {
	stattest.Slow(t)
	for name, most := range map[string]float64{"real-sms": 0.0045, "real-email": 0.38} {
		line := "run --json --set profiles.kind=trace --set adversary.estimators=matching"
		r := decode[result.Run](t, mixsim(t, t.TempDir(), argv(line, shared(t, "scenarios/"+name+".toml"))...))
		if got := *r.Verdict.ErrorShare; got > most {
			t.Errorf("%s: the error share is %g", name, got)
		}
	}
}

func TestMoreTrafficIsNotMorePrivacy(t *testing.T) {
	stattest.Slow(t)
	dir := t.TempDir()
	mixsim(t, dir, argv("run example:single --set name=prompt --set traffic.rate=10 --set objective.mean=0 --set adversary.estimators=bayes --out a")...)
	mixsim(t, dir, argv("run example:single --set name=slow --set traffic.rate=1 --set objective.mean=8 --set adversary.estimators=bayes --out b")...)
	c := decode[result.Comparison](t, mixsim(t, dir, argv("compare a b --json")...))
	if !slices.Equal(c.Ranking, []string{"slow", "prompt"}) || len(c.Leaders) != 1 {
		t.Errorf("got %v, led by %v", c.Ranking, c.Leaders)
	}
	points := decode[result.Sweep](t, mixsim(t, dir, argv("sweep example:single --vary traffic.rate=1,30 --out c --json"+few)...)).Points
	if ratio := *points[1].Figure("verdict.error_share") / *points[0].Figure("verdict.error_share"); ratio > 5 {
		t.Errorf("thirty times the traffic gives %g times the privacy", ratio)
	}
}
