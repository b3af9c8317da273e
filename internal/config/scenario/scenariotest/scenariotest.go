// Package scenariotest gives tests their scenarios.
package scenariotest

import (
	"strings"
	"testing"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
)

// File takes the name of an example and some overrides, which spaces divide.
func File(t testing.TB, line string) scenario.File {
	t.Helper()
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
func Checked(t testing.TB, line string) *scenario.Scenario {
	t.Helper()
	s, err := File(t, line).Check()
	if err != nil {
		t.Fatal(err)
	}
	return s
}
