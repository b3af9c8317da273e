package main

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

func TestAPointIsTheRunOfItsScenario(t *testing.T) {
	stattest.Slow(t)
	dir := t.TempDir()
	mixsim(t, dir, argv("sweep example:sweep --set adversary.estimators=lsda --out ."+few)...)
	rows := readTable(t, dir, "sweep.csv")
	if len(rows) != 16 {
		t.Fatalf("got %d rows", len(rows))
	}
	for _, row := range rows[1:] {
		cell := func(name string) string { return row[slices.Index(rows[0], name)] }
		r := decode[result.Run](t, mixsim(t, dir, argv("run example:sweep --json --set adversary.estimators=lsda --set objective.kind="+cell("objective.kind")+" --set objective.mean="+cell("objective.mean")+few)...))
		if got, _ := strconv.ParseFloat(cell("mse.empirical.lsda"), 64); got != r.MSE.Empirical["lsda"] {
			t.Errorf("%v has %g, and its run %g", row[:2], got, r.MSE.Empirical["lsda"])
		}
	}
}

func TestAFailedPointStopsNoOther(t *testing.T) {
	dir, line := t.TempDir(), argv("sweep example:single --vary objective.mean=1,2,3 --set adversary.estimators=lsda --out ."+few)
	mixsim(t, dir, line...)
	want := read(t, dir, "sweep.csv")
	points, _ := filepath.Glob(filepath.Join(dir, "points/*.json"))
	for _, path := range points {
		os.Remove(path)
	}
	os.MkdirAll(points[1]+".partial/in the way", 0o777)
	c := command(dir, line...)
	if out, _ := c.CombinedOutput(); c.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "no result for 1 of 3 points") {
		t.Errorf("%v: %s", c.ProcessState, out)
	}
	if table := read(t, dir, "sweep.csv"); strings.Count(table, "cannot write") != 1 || strings.Count(table, ",\n") != 2 {
		t.Errorf("got %s", table)
	}
	os.RemoveAll(points[1] + ".partial")
	if mixsim(t, dir, line...); read(t, dir, "sweep.csv") != want {
		t.Error("repeating the sweep did not mend it")
	}
}
