package main

import (
	"os/exec"
	"testing"

	"mixsim/internal/stattest"
)

func TestSharedInputFilesAreReadOrRefusedRightly(t *testing.T) {
	script := shared(t, "reference/check_cases.py")
	python, err := exec.LookPath("python3")
	need(t, "Python", err)
	for _, cases := range stattest.Cases(1, []string{"cases", "more-cases"}) {
		if out, err := exec.Command(python, script, "mixsim", shared(t, cases)).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", cases, err, out)
		}
	}
}
