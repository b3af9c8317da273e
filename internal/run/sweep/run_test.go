package sweep

import (
	"testing"

	"mixsim/internal/fault"
	"mixsim/internal/machine"
)

func TestOnlyPointsThatRunHereMustFitHere(t *testing.T) {
	defer func(memory func() float64) { machine.Memory = memory }(machine.Memory)
	machine.Memory = func() float64 { return 1e9 }
	for _, p := range grid(t, "single traffic.senders=30000 profiles.receivers=30000 adversary.estimators=lsda", "profiles.friends=1,30000").Points {
		here := new(Runner).Validate(t.Context(), []Point{p}, false)
		elsewhere := new(Runner).Validate(t.Context(), []Point{p}, true)
		if !fault.Is(here) || elsewhere != nil {
			t.Errorf("%s: got %v here and %v elsewhere", p.Label, here, elsewhere)
		}
		if tooLargeToDraft(p) != (p.Scenario.Profiles.Friends > 1) {
			t.Errorf("%s: too large to draft is %v", p.Label, tooLargeToDraft(p))
		}
	}
}
