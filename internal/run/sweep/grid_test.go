package sweep

import (
	"slices"
	"testing"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/config/setting"
)

func grid(t *testing.T, line string, axes ...string) *Grid {
	t.Helper()
	var varied []setting.Field
	for _, axis := range axes {
		field, err := setting.ParseAxis(axis)
		if err != nil {
			t.Fatal(err)
		}
		varied = append(varied, field)
	}
	g, err := NewGrid(scenariotest.File(t, line), nil, varied)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestTheLastAxisVariesFastest(t *testing.T) {
	var got [][2]int
	for _, p := range grid(t, "single", "seed=1,2", "rounds=10,20,30").Points {
		got = append(got, [2]int{p.Scenario.Seed, p.Scenario.Rounds})
	}
	if !slices.Equal(got, [][2]int{{1, 10}, {1, 20}, {1, 30}, {2, 10}, {2, 20}, {2, 30}}) {
		t.Errorf("got %v", got)
	}
}

func TestAPointIsNamedByWhatShapesATrial(t *testing.T) {
	for axis, same := range map[string]bool{"trials=1,2": true, "name=a,b": true, "seed=1,2": false, "rounds=10,20": false, "objective.mean=1,2": false} {
		if p := grid(t, "single", axis).Points; (p[0].ID == p[1].ID) != same {
			t.Errorf("%s: got %s and %s", axis, p[0].ID, p[1].ID)
		}
	}
}

func TestRepeatedValuesAreOnePoint(t *testing.T) {
	for repeated, plain := range map[string]string{
		"objective.mean=2,2,2.0":                                    "objective.mean=2",
		"objective.mean=0.5,1,5e-1,3,1":                             "objective.mean=0.5,1,3",
		`objective.kind=geometric,"geometric"`:                      "objective.kind=geometric",
		`objective={kind="fixed",rounds=1},{rounds=1,kind="fixed"}`: `objective={kind="fixed",rounds=1}`,
	} {
		got, want := grid(t, "single", "seed=1,2,1", repeated, "rounds=10,10,20"), grid(t, "single", "seed=1,2", plain, "rounds=10,20")
		same := slices.EqualFunc(got.Points, want.Points, func(a, b Point) bool { return a.ID == b.ID && a.Label == b.Label })
		if !same || got.document(".") != want.document(".") {
			t.Errorf("%s gave %d points:\n%s", repeated, len(got.Points), got.document("."))
		}
	}
	if g := grid(t, "single", "name=2,2.0"); len(g.Points) != 2 {
		t.Errorf("two names gave %d points", len(g.Points))
	}
}
