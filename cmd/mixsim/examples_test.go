package main

import (
	"strings"
	"testing"

	"mixsim/internal/config/scenario"
)

// TestEveryExampleRuns is slow, so this finds an example with a fault in the usual run.
func TestEveryExampleIsValid(t *testing.T) {
	for _, e := range scenario.Examples() {
		if status, output := inProcess("check", e.Name); status != 0 || !strings.Contains(output, " is valid") {
			t.Errorf("%s: status %d\n%s", e.Name, status, output)
		}
	}
}
