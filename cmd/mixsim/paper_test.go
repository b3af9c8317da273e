package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mixsim/internal/disk"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

type publishedFigure struct {
	Paper, Figure string
	X             []float64
	Published     map[string][]float64
}

// errorsIn returns an estimator's error at each point of a run or a sweep.
func errorsIn(t *testing.T, dir, estimator string) (errors []float64) {
	if disk.Exists(filepath.Join(dir, "result.json")) {
		return []float64{decode[result.Run](t, read(t, dir, "result.json")).MSE.Empirical[estimator]}
	}
	rows := readTable(t, dir, "sweep.csv")
	for _, row := range rows[1:] {
		value, _ := strconv.ParseFloat(row[slices.Index(rows[0], "mse.empirical."+estimator)], 64)
		errors = append(errors, value)
	}
	return errors
}

// TestTheManualWorks passes over blocks marked "sh published", so they run only here.
func TestThePublishedFiguresAreReproduced(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	page, dir := read(t, "../../docs/paper.md"), t.TempDir()
	for _, block := range regexp.MustCompile("(?s)```sh published\n(.*?)```").FindAllStringSubmatch(page, -1) {
		(&manual{T: t, dir: dir}).shell(block[1])
	}
	figures := decode[[]publishedFigure](t, read(t, shared(t, "papers.json")))
	tolerances := map[string]float64{"lsda": 0.04, "sda": 0.04, "constrained": 0.08}
	for _, c := range []struct {
		paper, figure, folder, other string
		scale                        func(x float64) float64 // our error over theirs
	}{
		{"TIFS 2014", "6", "tifs6", "constrained", func(threshold float64) float64 { return threshold * threshold }},
		{"TIFS 2014", "7", "tifs7", "constrained", func(float64) float64 { return 100 }},
		{"TIFS 2014", "8", "tifs8", "constrained", func(float64) float64 { return 100 }},
		{"GlobalSIP 2013", "1", "globalsip1", "sda", func(float64) float64 { return 1 }},
	} {
		f := figures[slices.IndexFunc(figures, func(f publishedFigure) bool { return f.Paper == c.paper && f.Figure == c.figure })]
		for _, estimator := range []string{"lsda", c.other} {
			ours := errorsIn(t, filepath.Join(dir, c.folder), estimator)
			if len(ours) != len(f.X) {
				t.Fatalf("%s has %d points, want %d", c.folder, len(ours), len(f.X))
			}
			for i, want := range f.Published[estimator] {
				if got := ours[i] / c.scale(f.X[i]); !stattest.Near(got, want, tolerances[estimator]) {
					t.Errorf("%s at %g: %s has %.3g, and the paper %.3g", c.folder, f.X[i], estimator, got, want)
				}
				if quoted := strings.Replace(fmt.Sprintf("| %.2e |", want), "e-0", "e-", 1); !strings.Contains(page, quoted) {
					t.Errorf("%s: the page lacks %s", c.folder, quoted)
				}
			}
		}
	}
}
