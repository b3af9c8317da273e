//go:build unix

// Bench times mixsim as whole processes, side by side with the Python baselines
// and with itself. Run it from the repository's root:
//
//	go run ./bench [-repeats N] [NAME...]
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// job is one process to time. In its words, $TMP stands for a scratch folder.
type job struct {
	label   string
	command string
	// share is how much of the first job's work this one does; 0 means all.
	share float64
	// forecast, if set, is the mixsim check whose time this job's is set against, in place of the first job's.
	forecast string
}

// contest is some jobs whose times are given relative to the first.
type contest struct {
	name    string
	needs   string // a path without which it is skipped
	prepare func(scratch string) error
	jobs    []job
}

type measurement struct{ seconds, megabytes float64 }

func main() {
	repeats := flag.Int("repeats", 5, "runs of each job, of which the fastest counts")
	flag.Parse()
	log.SetFlags(0)
	if err := run(flag.Args(), max(1, *repeats)); err != nil {
		log.Fatal(err)
	}
}

func run(names []string, repeats int) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "mixsim-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if out, err := exec.Command("go", "build", "-o", filepath.Join(scratch, "mixsim"), "./cmd/mixsim").CombinedOutput(); err != nil {
		return fmt.Errorf("cannot build mixsim; run this from the repository's root: %w\n%s", err, out)
	}
	fmt.Printf("%-9s %-30s %8s %7s %11s %13s\n", "", "", "seconds", "MB", "time ratio", "memory ratio")
	for _, c := range chosen {
		if err := c.hold(scratch, repeats); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

func choose(names []string) ([]contest, error) {
	var known []string
	for _, c := range contests {
		known = append(known, c.name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("there is no benchmark %q; use %s", name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(contests), func(c contest) bool { return len(names) > 0 && !slices.Contains(names, c.name) }), nil
}

// hold lets the jobs take turns, so that a slow spell of the machine hits all alike.
func (c contest) hold(scratch string, repeats int) error {
	const patience = time.Minute // after which no new turn starts
	if _, err := os.Stat(c.needs); c.needs != "" && err != nil {
		fmt.Printf("%-9s skipped: it needs %s\n", c.name, c.needs)
		return nil
	}
	if c.prepare != nil {
		if err := c.prepare(scratch); err != nil {
			return err
		}
	}
	best := make([]measurement, len(c.jobs))
	for turn, started := 0, time.Now(); turn < repeats && time.Since(started) < patience; turn++ {
		for i, j := range c.jobs {
			m, err := j.measure(scratch)
			if err != nil {
				return err
			}
			if turn > 0 {
				m = measurement{min(m.seconds, best[i].seconds), max(m.megabytes, best[i].megabytes)}
			}
			best[i] = m
		}
	}
	for i, j := range c.jobs {
		ratio := best[i].seconds / best[0].seconds
		if j.share > 0 {
			ratio /= j.share
		}
		if j.forecast != "" {
			seconds, err := j.foreseen(scratch)
			if err != nil {
				return err
			}
			ratio = best[i].seconds / seconds
		}
		fmt.Printf("%-9s %-30s %8.2f %7.0f %11.2f %13.2f\n", c.name, j.label, best[i].seconds, best[i].megabytes, ratio, best[i].megabytes/best[0].megabytes)
	}
	return nil
}

func commandIn(scratch, line string) *exec.Cmd {
	words := strings.Fields(line)
	for i := range words {
		words[i] = strings.ReplaceAll(words[i], "$TMP", scratch)
	}
	return exec.Command(words[0], words[1:]...)
}

func (j job) foreseen(scratch string) (seconds float64, err error) {
	var check struct {
		Seconds float64 `json:"seconds_estimate"`
	}
	out, err := commandIn(scratch, j.forecast).Output()
	if err == nil {
		err = json.Unmarshal(out, &check)
	}
	return check.Seconds, err
}

func (j job) measure(scratch string) (measurement, error) {
	if err := os.RemoveAll(filepath.Join(scratch, "out")); err != nil {
		return measurement{}, err
	}
	command := commandIn(scratch, j.command)
	// These two pin OpenBLAS to slower kernels, which would flatter mixsim.
	command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "OPENBLAS_CORETYPE=") || strings.HasPrefix(v, "OPENBLAS_L2_SIZE=")
	})
	started := time.Now()
	if out, err := command.CombinedOutput(); err != nil {
		return measurement{}, fmt.Errorf("%s failed (docs/performance.md lists what it needs): %w\n%s", j.label, err, out)
	}
	m := measurement{time.Since(started).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e6}
	if runtime.GOOS != "darwin" { // which alone counts in bytes
		m.megabytes *= 1024
	}
	return m, nil
}
