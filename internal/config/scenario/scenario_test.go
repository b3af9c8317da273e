package scenario

import (
	"strings"
	"testing"

	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
)

func check(t *testing.T, example string, assignments ...string) (*Scenario, error) {
	t.Helper()
	file, err := Open("example:" + example)
	for _, a := range assignments {
		field, _ := setting.ParseOverride(a)
		if err == nil {
			file, err = file.With(field)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Check()
}

func TestEachMistakeGivesOneFaultWithItsKeyAndFix(t *testing.T) {
	for _, c := range [][3]string{
		{"single", "round=5", `round: there is no such key; did you mean "rounds"?`},
		{"single", "traffic.kind=poison", `traffic.kind: "poison" is unknown; did you mean "poisson"?`},
		{"single", "traffic.seed=2", "traffic.seed: this key belongs to no table; move it to the top"},
		{"single", "traffic.rate=nan", "traffic.rate: nan is not allowed; use a number"},
		{"single", `traffic.rate="5"`, "without quotes"},
		{"single", "traffic.rate=0", "traffic.rate: nobody sends"},
		{"single", "traffic.rate=[1,2]", "2 rates for 100 senders"},
		{"single", "traffic.rate=1e12", "traffic.rate: 1000000000000 is not allowed"},
		{"single", "traffic.senders=1000000000", "traffic.senders: 1000000000 is not allowed; use a whole number from 1 to 10,000,000"},
		{"single", "rounds=1.5", "rounds: 1.5 is not allowed"},
		{"single", "profiles.friends=101", "101 friends cannot be found"},
		{"single", `profiles={kind="trace"}`, "poisson traffic has no real recipients"},
		{"single", `profiles={kind="matrix",file="none.csv"}`, "profiles.file: cannot read none.csv"},
		{"single", `objective={kind="pmf",values=[0.5,0.4]}`, "objective.values: the probabilities sum to 0.9"},
		{"single", `objective={kind="pmf",values=[-0.5,1.5]}`, "objective.values.1: -0.5 is not allowed"},
		{"single", `objective={kind="uniform",min=3,max=1}`, "objective.min: 3 is above max"},
		{"single", `objective={kind="geometric",mean=3,alpha=0.5}`, "exclude each other"},
		{"single", "objective.alpha=1e-12", "objective.alpha: a geometric delay of mean 1e+12"},
		{"single", "adversary.estimators=lsd", `did you mean "lsda"?`},
		{"single", "format=2", "use a newer mixsim"},
		{"paper-short", "rounds=101", "no such stop band"},
		{"bursty", "traffic.duty=0.99", "traffic.duty: pauses would last less than a round"},
		{"trace", "traffic.round=4", "is not a length of time"},
		{"feedback", "topology.node.coin.routes.1.p=0.5", `node "coin": the probabilities sum to 0.9`},
		{"feedback", "topology.node.coin.routes.2.latency=0", `the cycle "gate" → "fast" → "coin" → "gate" can cost no round; add latency = 1`},
		{"feedback", "topology.node.slow.to=con", `node "slow" sends to "con", which is not a node`},
		{"feedback", `topology.node.gate.routes=[{to="fast",p=1}]`, `node "slow" cannot be reached`},
		{"feedback", "topology.node.slow.to=slow", `there is no way out from node "slow"`},
	} {
		_, err := check(t, c[0], c[1])
		if !fault.Is(err) || !strings.HasPrefix(err.Error(), "example:"+c[0]+": ") || !strings.Contains(err.Error(), c[2]) || len(fault.Split(err)) > 1 {
			t.Errorf("%s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestAnOverriddenKindDisplacesTheKeysOfTheOld(t *testing.T) {
	s, err := check(t, "single", "objective.kind=fixed", "objective.rounds=2")
	if err != nil || s.Objective.PMF.Mean() != 2 || len(s.Notes) != 1 || !strings.Contains(s.Notes[0].Names[0], "objective.mean") {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestAResolvedScenarioResolvesToItself(t *testing.T) {
	for _, example := range Examples() {
		first, err := check(t, example.Name)
		if err != nil {
			t.Fatal(err)
		}
		tree, err := setting.Parse(first.Resolved.Document())
		if err != nil {
			t.Fatal(err)
		}
		if again, err := (File{Tree: tree}).Check(); err != nil || again.Resolved.String() != first.Resolved.String() {
			t.Errorf("%s: %v", example.Name, err)
		}
	}
}

func TestATracesRoundGivesWayToSyntheticThresholdRounds(t *testing.T) {
	s, err := check(t, "trace", "traffic.kind=poisson", "traffic.round_messages=5", "rounds=10", `profiles={kind="uniform",receivers=5}`)
	if err != nil || s.Traffic.Round != 0 {
		t.Errorf("got %+v, %v", s, err)
	}
}
