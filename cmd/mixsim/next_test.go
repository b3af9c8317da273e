package main

import (
	"regexp"
	"strings"
	"testing"
)

// The flags that a summary suggests are added to the command that printed it.
func TestTheNextStepWorks(t *testing.T) {
	t.Parallel()
	const small = " --set traffic.senders=4 --set profiles.receivers=12 --set adversary.estimators=lsda "
	for line, want := range map[string]string{
		"example:single --set rounds=4 --set traffic.round=1m":                              "--set rounds=16",
		"example:single --set duration=4m --set traffic.round=1m":                           "--set duration=16m",
		"example:single --set rounds=2000 --set objective.mean=1":                           "--vary objective.mean=1,2,4",
		"example:feedback --set rounds=4000 --set cover.sender_ratio=0.25":                  "--vary cover.sender_ratio=0.25,0.5,1",
		"example:pool --set rounds=9000 --set cover.sender_rate=1/m --set traffic.round=1s": "--vary cover.sender_rate=1/m,2/m,4/m",
	} {
		printed := strings.Join(strings.Fields(mixsim(t, ".", argv("run "+line+small)...)), " ")
		flag := regexp.MustCompile(`Next: .* (--(set|vary) \S+=\S+)`).FindStringSubmatch(printed)
		if flag == nil || flag[1] != want {
			t.Errorf("%s: want %s in %s", line, want, printed)
			continue
		}
		command := map[string]string{"set": "run ", "vary": "sweep --out grid "}[flag[2]]
		mixsim(t, t.TempDir(), argv(command+line+small+want)...)
	}
}

func TestARunThatDeliversNothingIsNoReassurance(t *testing.T) {
	const line = " example:pool --set rounds=100 --set adversary.estimators=lsda "
	for _, command := range []string{"run" + line + "--set traffic.rate=0.05", "sweep" + line + "--vary traffic.rate=0.05,5 --out grid"} {
		if printed := strings.Join(strings.Fields(mixsim(t, t.TempDir(), argv(command)...)), " "); !strings.Contains(printed, "only 0 arrived in the time observed") {
			t.Error(printed)
		}
	}
}
