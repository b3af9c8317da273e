package scenariotest

import (
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func TestRandomScenariosBuild(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := Random(t) + rapid.SampledFrom([]string{"", " rounds=600 trials=5 seed=0 adversary.estimators=lsda"}).Draw(t, "overrides")
		if _, err := model.Build(Checked(t, line), new(model.Cache)); err != nil {
			t.Fatal(line, "\n", err)
		}
	})
}

func TestExtremeScenariosHaveNoFault(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { Checked(t, Extreme(t)) })
}
