package mixsim_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"mixsim"
)

func small(t *testing.T, assignments ...string) mixsim.Scenario {
	t.Helper()
	s, err := mixsim.Parse("small.toml", smallScenario)
	if err == nil {
		s, err = s.With(assignments...)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func run(t *testing.T, s mixsim.Scenario) *mixsim.Result {
	t.Helper()
	r, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestWithLeavesItsScenarioAlone(t *testing.T) {
	s := small(t)
	before := run(t, s)
	changed, err := s.With("traffic.senders=3", "rounds=70")
	if err != nil {
		t.Fatal(err)
	}
	if r := run(t, changed); r.Senders != 3 || r.Rounds != 70 {
		t.Errorf("got %d senders and %d rounds", r.Senders, r.Rounds)
	}
	if !reflect.DeepEqual(run(t, s), before) {
		t.Error("the first scenario now gives another result")
	}
}

func TestATextIsReadAsTheFileAtItsPath(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "mine.toml")
	toml := "\ufeff" + strings.Replace(smallScenario, smallProfiles, `profiles = { kind = "matrix", file = "p.csv" }`, 1)
	for name, content := range map[string]string{"mine.toml": toml, "p.csv": strings.Repeat("1,0\n0,1\n", 5)} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	loaded, unloaded := mixsim.Load(path)
	parsed, unparsed := mixsim.Parse(path, toml)
	if err := errors.Join(unloaded, unparsed); err != nil {
		t.Fatal(err)
	}
	if r := run(t, parsed); r.Name != "mine" || r.Receivers != 2 || !reflect.DeepEqual(r, run(t, loaded)) {
		t.Errorf("the text gives %q with %d receivers, or another result than the file", r.Name, r.Receivers)
	}
}

func TestRunEndsWithItsContext(t *testing.T) {
	for _, patience := range []time.Duration{0, 20 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		r, err := small(t, "rounds=100000000").Run(ctx)
		cancel()
		if r != nil || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("after %v: got %v and %v", patience, r, err)
		}
	}
}

func TestTheZeroScenarioIsRefused(t *testing.T) {
	if _, err := new(mixsim.Scenario).Run(t.Context()); err == nil {
		t.Error("it ran")
	}
}
