// Package scenariotest gives tests their scenarios.
package scenariotest

import (
	"strings"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
)

// TB is what testing.TB and *rapid.T share, so that property tests can shrink their failures.
type TB interface {
	Helper()
	Fatal(args ...any)
}

// File takes the name of an example and some overrides, which spaces divide. The name mixnet
// stands for the three layers of mixes of example:loopix, without its providers.
func File(t TB, line string) scenario.File {
	t.Helper()
	if rest, ok := strings.CutPrefix(line, "mixnet "); ok {
		line = `loopix topology.layers=3 delivery={kind="push"} ` + rest
	}
	words := strings.Fields(line)
	file, err := scenario.Open("example:" + words[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, word := range words[1:] {
		field, err := setting.ParseOverride(word)
		if err != nil {
			t.Fatal(err)
		}
		if file, err = file.With(field); err != nil {
			t.Fatal(err)
		}
	}
	return file
}

// Checked is File, which must have no fault.
func Checked(t TB, line string) *scenario.Scenario {
	t.Helper()
	s, err := File(t, line).Check()
	if err != nil {
		t.Fatal(err)
	}
	return s
}
