package observed

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/fault"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

func settings(t *testing.T, x, y string) result.AttackSettings {
	dir := t.TempDir()
	s := result.AttackSettings{X: filepath.Join(dir, "X"), Y: filepath.Join(dir, "Y"), Delay: scenario.PMFTable(delay.Fixed(0))}
	if os.WriteFile(s.X, []byte(x), 0o666) != nil || os.WriteFile(s.Y, []byte(y), 0o666) != nil {
		t.Fatal("cannot write the counts")
	}
	return s
}

func TestOnlyTheDefaultShedsEstimators(t *testing.T) {
	wide := strings.Repeat(strings.Repeat("1,", 199)+"1\n", 3)
	s := settings(t, wide, wide)
	kinds := attack.Named(attack.Others(nil, false))
	all, err := Prepare(s, kinds, 1e9)
	if err != nil {
		t.Fatal(err)
	}
	room := all.bytes(kinds) - 1
	if j, err := Prepare(s, nil, room); err != nil || len(j.kinds) == len(kinds) {
		t.Errorf("nothing was shed: %v", err)
	}
	if _, err := Prepare(s, kinds, room); !fault.Is(err) || !strings.Contains(err.Error(), "of memory") {
		t.Errorf("got %v", err)
	}
}

func TestTotalsThatDoNotAgree(t *testing.T) {
	for _, c := range []struct {
		y             int
		real, dummies []float64
		want          string
	}{
		{y: 1000}, {y: 1500, want: "swapped"}, {y: 1520, dummies: []float64{500}},
		{y: 500, want: "far fewer"}, {y: 520, real: []float64{0.5}}, {y: 1000, real: []float64{0.5}, want: "swapped"},
	} {
		s := settings(t, "a\n1000\n", fmt.Sprintln("b\n", c.y))
		s.RealShare, s.Dummies = c.real, c.dummies
		j, err := Prepare(s, nil, 1e9)
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, n := range j.notes {
			got += words.Worded(n).Text
		}
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestAFileThatChangesIsAFault(t *testing.T) {
	for _, later := range []string{"a\n1\n", "a,c\n1,1\n1,1\n"} {
		s := settings(t, "a\n1\n1\n", "b\n1\n1\n")
		j, err := Prepare(s, nil, 1e9)
		if err != nil || os.WriteFile(s.X, []byte(later), 0o666) != nil {
			t.Fatal(err)
		}
		if _, err := j.observe(); !fault.Is(err) {
			t.Errorf("%q: got %v", later, err)
		}
	}
}

func TestLikeliestKeepsTheLargestThatArePositive(t *testing.T) {
	got := likeliest(mat.NewDense(2, 7, []float64{1, 7, 2, 6, 6, 3, 4, -1, 0, 0, 2, 0, 0, 0}))
	if !slices.Equal(got[0], []contact{{1, 7}, {3, 6}, {4, 6}, {6, 4}, {5, 3}}) || !slices.Equal(got[1], []contact{{3, 2}}) {
		t.Errorf("got %v", got)
	}
}
