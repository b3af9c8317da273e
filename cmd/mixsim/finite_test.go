package main

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/disk"
	"mixsim/internal/stattest"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/outdir"
	"mixsim/internal/view/figure"
)

// TestRandomCombinations has half of its scenarios ordinary and half extreme.
func TestRandomCombinations(t *testing.T) {
	const mostRefusals = 5 // of extreme scenarios in a row, each of which is drawn again
	const coarse = 50
	dpi := figure.DPI
	figure.DPI = coarse
	t.Cleanup(func() { figure.DPI = dpi })
	combinations := 8
	if stattest.Full() {
		combinations = 500
	}
	for seed := range combinations {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			t.Parallel()
			generator := rapid.Custom(scenariotest.Random)
			if seed%2 == 1 {
				generator = rapid.Custom(scenariotest.Extreme)
			}
			for draw := seed; !accepted(t, generator.Example(draw)); draw += combinations {
				if seed%2 == 0 || draw > mostRefusals*combinations {
					t.Fatal("the scenario is refused")
				}
			}
		})
	}
}

// inProcess gives a command a line of scenariotest, and returns the status with all that it prints.
func inProcess(command, line string, flags ...string) (status int, output string) {
	args := argv(command+" example:"+strings.ReplaceAll(line, " ", " --set "), flags...)
	var printed strings.Builder
	status = execute(args, &printed, &printed)
	return status, printed.String()
}

var (
	// notFinite also matches what the net for unforeseen cases says, since each of those has a cause to be mended.
	notFinite = regexp.MustCompile(`\b(NaN|Inf|Infinity)\b|no finite number|broke down`)
	// pageCode speaks of NaN. The scripts that hold the charts' data have a type, and do not match.
	pageCode = regexp.MustCompile(`(?s)<script>.*?</script>`)
)

// accepted checks and runs a scenario, and tests all that comes of it. It is false if that is a fault.
func accepted(t *testing.T, line string) bool {
	const refused = 2
	t.Log(line)
	finite := func(where, content string) {
		if found := notFinite.FindString(content); found != "" {
			t.Errorf("%s has %q", where, found)
		}
	}
	dir := t.TempDir()
	for _, args := range [][]string{{"check"}, {"check", "--json"}, {"run", "--out", dir}} {
		status, output := inProcess(args[0], line, args[1:]...)
		finite(strings.Join(args, " "), strings.ReplaceAll(output, dir, ""))
		if status == refused {
			t.Log(output)
			return false
		}
		if status != 0 {
			t.Fatalf("%v exits with %d: %s", args, status, output)
		}
	}
	if _, err := outdir.ReadRun(dir); err != nil {
		t.Error(err)
	}
	if !json.Valid([]byte(read(t, dir, outdir.RunFile))) || !disk.Exists(filepath.Join(dir, checkpoint.Files[0])) {
		t.Error("the result is no JSON, or there is no checkpoint")
	}
	finite("the page", pageCode.ReplaceAllString(read(t, dir, "report.html"), ""))
	for _, pattern := range []string{"*.json", "*.csv", "figures/*.csv", "figures/*.svg"} {
		paths, _ := filepath.Glob(filepath.Join(dir, pattern))
		for _, path := range paths {
			finite(path, read(t, path))
		}
	}
	return true
}
