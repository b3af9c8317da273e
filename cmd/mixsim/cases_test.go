package main

import (
	"os/exec"
	"testing"
)

func TestSharedInputFilesAreReadOrRefusedRightly(t *testing.T) {
	script, cases := shared(t, "reference/check_cases.py"), shared(t, "cases")
	python, err := exec.LookPath("python3")
	need(t, "Python", err)
	if out, err := exec.Command(python, script, "mixsim", cases).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
