package main

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"mixsim/internal/stattest"
	"mixsim/internal/view/figure"
)

// The tests run the program as users do: testscript puts it on the PATH.
func TestMain(m *testing.M) {
	os.Setenv("GOGC", "300") // small runs would spend a third of their time on saving memory
	if !stattest.Full() {
		figure.DPI = 30 // pixels are most of a report's cost
	}
	testscript.Main(m, map[string]func(){"mixsim": main})
}

func TestScripts(t *testing.T) {
	setup := func(env *testscript.Env) error {
		env.Setenv(stattest.FullSwitch, os.Getenv(stattest.FullSwitch))
		return nil
	}
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Setup: setup, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// status N COMMAND... requires that exit status.
		"status": func(ts *testscript.TestScript, _ bool, args []string) {
			if err := ts.Exec(args[1], args[2:]...); err == nil || err.Error() != "exit status "+args[0] {
				ts.Fatalf("got %v, want exit status %s", err, args[0])
			}
		},
	}})
}

func command(dir string, args ...string) *exec.Cmd {
	c := exec.Command("mixsim", args...)
	c.Dir = dir
	return c
}

// mixsim runs a command that must succeed, and returns what it prints.
func mixsim(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var complaint strings.Builder
	c := command(dir, args...)
	c.Stderr = &complaint
	out, err := c.Output()
	if err != nil {
		t.Fatalf("mixsim %s: %v\n%s", strings.Join(args, " "), err, &complaint)
	}
	return string(out)
}

// argv splits a line at its spaces, and adds more words as they are.
func argv(line string, more ...string) []string { return append(strings.Fields(line), more...) }

func decode[T any](t *testing.T, document string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(document), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func readTable(t *testing.T, path ...string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(read(t, path...))).ReadAll()
	if err != nil {
		t.Fatal(path, err)
	}
	return rows
}

var need = stattest.Need

// shared returns the path of a file in the folder of reference material.
func shared(t *testing.T, name string) string {
	t.Helper()
	path, _ := filepath.Abs(filepath.Join("../../../shared", name))
	_, err := os.Stat(path)
	need(t, "../shared", err)
	return path
}

// lsda spares a test the other estimators.
const lsda = " --set adversary.estimators=lsda "

// few shrinks an example, so that a test of it is quick.
const few = " --set traffic.senders=8 --set profiles.receivers=8 --set profiles.friends=3 "
