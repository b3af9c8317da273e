package main

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	library "mixsim"
)

// bothWays runs a scenario with some keys set, through the root package and through the command.
func bothWays(t *testing.T, path string, assignments []string, flags ...string) (r *library.Result, printed string, err error) {
	args := append([]string{"run", path}, flags...)
	for _, assignment := range assignments {
		args = append(args, "--set", assignment)
	}
	var stdout, stderr strings.Builder
	if execute(args, &stdout, &stderr) == 0 {
		printed = stdout.String()
	} else {
		printed = stderr.String()
	}
	s, err := library.Load(path)
	if err == nil {
		s, err = s.With(assignments...)
	}
	if err == nil {
		r, err = s.Run(t.Context())
	}
	return r, printed, err
}

func TestTheLibraryGivesTheCommandsResult(t *testing.T) {
	for _, line := range []string{"nym duration=5s traffic.senders=8", "pool rounds=300 traffic.senders=8"} {
		words := argv("example:"+line, "adversary.estimators=lsda")
		r, printed, err := bothWays(t, words[0], words[1:], "--json")
		if err != nil {
			t.Fatal(err)
		}
		encoded, err := json.Marshal(r)
		if err != nil || !reflect.DeepEqual(decode[any](t, string(encoded)), decode[any](t, printed)) {
			t.Errorf("%s: the results differ (%v); the library warns %q", line, err, r.Warnings)
		}
		_, printed, _ = bothWays(t, words[0], words[1:])
		if !strings.Contains(r.Finding(), "names the top contact") || !strings.Contains(r.Finding(), "may do better") {
			t.Errorf("the finding lacks the verdict or its doubts: %s", r.Finding())
		}
		for sentence := range strings.SplitSeq(r.Finding(), ". ") {
			if !strings.Contains(strings.Join(strings.Fields(printed), " "), sentence) {
				t.Errorf("%q is not in\n%s", sentence, printed)
			}
		}
	}
}

func TestTheLibraryRefusesInTheCommandsWords(t *testing.T) {
	for _, line := range []string{
		"missing.toml", "example:nim", "main.go", "example:single rounds seed=", "example:single traffic.rate.x=1",
		"example:single traffic.rte=1 trials=0", "example:trace traffic.file=missing.csv",
	} {
		words := argv(line)
		_, printed, err := bothWays(t, words[0], words[1:])
		if err == nil || "mixsim: "+strings.ReplaceAll(err.Error(), "\n", "\nmixsim: ")+"\n" != printed {
			t.Errorf("%s: the library says\n%v\nand the command\n%s", line, err, printed)
		}
	}
}

// program runs a block of Go from the manual in a module of its own. It must print a verdict.
func (m *manual) program(block string) {
	clone, _ := filepath.Abs("../..")
	m.save("main.go", block)
	m.save("go.sum", read(m.T, clone, "go.sum")) // with -mod=mod below, this stands in for go mod tidy and its network
	var out []byte
	for _, args := range [][]string{
		argv("mod init mine"), argv("mod edit -require mixsim@v0.0.0 -replace", "mixsim="+clone), argv("run -mod=mod ."),
	} {
		c := exec.Command("go", args...)
		c.Dir = m.dir
		var err error
		if out, err = c.CombinedOutput(); err != nil {
			m.Fatalf("go %v: %v\n%s", args, err, out)
		}
	}
	if !strings.Contains(string(out), "names the top contact") {
		m.Errorf("the program prints %s", out)
	}
}
