package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/config/setting"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

func format1(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	return dir
}

// holds requires that a document has all of a stored one, and perhaps more fields.
func holds(t *testing.T, where string, opened, stored setting.Value) {
	if opened.Kind != stored.Kind || len(opened.List) != len(stored.List) || stored.Fields == nil && stored.List == nil && opened.String() != stored.String() {
		t.Errorf("%s was %.80s and is now %.80s", where, stored, opened)
		return
	}
	for _, f := range stored.Fields {
		holds(t, where+"."+f.Key, opened.Get(f.Key), f.Value)
	}
	for i, item := range stored.List {
		holds(t, fmt.Sprint(where, ".", i), opened.List[i], item)
	}
}

func TestFormat1DocumentsOpenWhole(t *testing.T) {
	dir := format1(t)
	for _, file := range []string{
		"graph/result.json", "pool/result.json", "trace/result.json", "check/check.json", "design/design.json", "compare/compare.json",
		"informed/result.json", "crowd/result.json", "best/design.json", "tune/tune.json",
	} {
		stored := decode[setting.Value](t, read(t, dir, file))
		opened := decode[setting.Value](t, mixsim(t, dir, "report", filepath.Dir(file), "--json"))
		holds(t, file, opened, stored)
		if strings.Contains(read(t, dir, filepath.Dir(file), "report.html"), "are not shown") {
			t.Errorf("%s: the report lacks the profiles", file)
		}
	}
}

// logged returns what a command prints, and what it logs.
func logged(t *testing.T, dir, line string) (printed, log string) {
	var complaint strings.Builder
	c := command(dir, argv(line+" --verbose --json")...)
	c.Stderr = &complaint
	out, err := c.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, &complaint)
	}
	return string(out), complaint.String()
}

func TestFormat1CheckpointsResume(t *testing.T) {
	dir := format1(t)
	for name, more := range map[string]string{"graph": "rounds=700", "pool": "rounds=700", "trace": "trials=3"} {
		line := "run " + name + ".toml --set " + more
		began := decode[result.Run](t, read(t, dir, name, "result.json")).Scenario.Get("adversary", "estimators")
		printed, log := logged(t, dir, line+" --resume --out "+name)
		got := decode[result.Run](t, printed)
		want := decode[result.Run](t, mixsim(t, dir, argv(line+" --json --set", "adversary.estimators="+began.String())...))
		if !slices.Equal(got.Estimators(), want.Estimators()) || got.Verdict.HalfExposedRounds != nil && name != "pool" {
			t.Errorf("%s went on with %v, to the verdict %+v", name, got.Estimators(), got.Verdict)
		}
		// The sums that format 1 kept of a lone pool were wrong, so that run alone starts over.
		if !strings.Contains(log, `"rounds_done": `) || strings.Contains(log, `"rounds_done": 0`) != (name == "pool") {
			t.Errorf("%s:\n%s", name, log)
		}
		if got.Messages != want.Messages || !stattest.Near(got.MSE.Empirical["lsda"], want.MSE.Empirical["lsda"], 1e-9) {
			t.Errorf("%s: got %v and %v, want %v and %v", name, got.Messages, got.MSE, want.Messages, want.MSE)
		}
	}
}

func TestAFormat1SweepGoesOn(t *testing.T) {
	dir := format1(t)
	stored := readTable(t, dir, "sweep/sweep.csv")
	if _, log := logged(t, dir, "sweep sweep/resolved.toml --out sweep"); strings.Contains(log, "starting a point") {
		t.Errorf("its points were computed again:\n%s", log)
	}
	rows := readTable(t, dir, "sweep/sweep.csv")
	for i, row := range stored {
		for j, want := range row {
			if got := rows[i][slices.Index(rows[0], stored[0][j])]; got != want {
				t.Errorf("%s is %s and was %s", stored[0][j], got, want)
			}
		}
	}
	if _, log := logged(t, dir, "sweep graph.toml --set trials=2 --out sweep"); strings.Count(log, `"rounds_done": 300`) != 2 {
		t.Errorf("its trials were not taken up:\n%s", log)
	}
}

func TestAFormat1SweepKeepsItsDefaultEstimators(t *testing.T) {
	dir := format1(t)
	s := decode[result.Sweep](t, mixsim(t, dir, argv("sweep defaults/resolved.toml --vary objective.mean=1,2 --set trials=2 --out defaults --json")...))
	if !slices.Equal(s.Estimators, []string{"lsda", "constrained"}) || len(s.LeftOut) != 6 || len(s.Ranking) != 2 {
		t.Errorf("it ran %v, left out %v and ranked %v", s.Estimators, s.LeftOut, s.Ranking)
	}
	if s := decode[result.Sweep](t, mixsim(t, dir, argv("sweep defaults/resolved.toml --out defaults --json --force")...)); len(s.LeftOut) != 0 {
		t.Errorf("started over, it left out %v", s.LeftOut)
	}
}

func TestFormat1CheckpointsOfTheInformedAttacksResume(t *testing.T) {
	dir := format1(t)
	for _, name := range []string{"informed", "crowd"} {
		line := "run " + name + "/resolved.toml --set rounds=90"
		printed, log := logged(t, dir, line+" --resume --out "+name)
		got, want := decode[result.Run](t, printed), decode[result.Run](t, mixsim(t, dir, argv(line+" --json")...))
		delete(want.MSE.Empirical, "matching") // the stored run goes on with the defaults of its day
		if !strings.Contains(log, `"rounds_done": 60`) || got.Messages != want.Messages || !maps.EqualFunc(got.MSE.Empirical, want.MSE.Empirical, func(a, b float64) bool { return stattest.Near(a, b, 1e-4) }) {
			t.Errorf("%s: got %v, want %v\n%s", name, got.MSE.Empirical, want.MSE.Empirical, log)
		}
	}
}

func TestEachLayoutOfACheckpointResumesWithItsCounts(t *testing.T) {
	for _, c := range []struct{ format, name, more, done string }{
		{"format1", "waiting", "trials=3", "120"}, // whose finished trials have no table of counts
		{"format1", "ledger", "rounds=90", "60"},
		{"format2", "covered", "rounds=90", "60"},
	} {
		dir, line := t.TempDir(), "run covered.toml --set "+c.more
		if err := os.CopyFS(dir, os.DirFS("testdata/"+c.format)); err != nil {
			t.Fatal(err)
		}
		printed, log := logged(t, dir, line+" --resume --out "+c.name)
		got, want := decode[result.Run](t, printed), decode[result.Run](t, mixsim(t, dir, argv(line+" --json")...))
		if !strings.Contains(log, `"rounds_done": `+c.done) || got.Messages != want.Messages || !maps.Equal(got.Counts, want.Counts) {
			t.Errorf("%s: got %v and %v, want %v and %v\n%s", c.name, got.Messages, got.Counts, want.Messages, want.Counts, log)
		}
	}
}
