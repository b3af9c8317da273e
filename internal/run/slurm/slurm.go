// Package slurm submits a job array through Slurm's own commands, and asks
// whether it is still there. It does not ask how a task ended: Slurm soon
// forgets that, so callers judge by the files that the tasks leave.
package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"

	"github.com/google/shlex"

	"mixsim/internal/fault"
)

// Job is a submitted array.
type Job struct {
	ID      string `json:"id"`
	Cluster string `json:"cluster,omitempty"`
}

// String names the job for people. Its number holds only within its cluster.
func (j Job) String() string {
	if j.Cluster == "" {
		return j.ID
	}
	return j.ID + " on cluster " + j.Cluster
}

// Options splits what the user wrote for sbatch into words, as a shell would
// but expanding nothing, and checks that Slurm is here.
func Options(written []string) ([]string, error) {
	var words []string
	for _, w := range written {
		more, err := shlex.Split(w)
		if err != nil {
			return nil, fault.New("", "--sbatch", "%q has an open quote; close it", w)
		}
		words = append(words, more...)
	}
	for _, word := range words {
		if ownOption.MatchString(word) {
			return nil, fault.New("", "--sbatch", "mixsim sets %s itself; leave it out, and see --max-tasks and --detach", word)
		}
		if quietOption.MatchString(word) {
			return nil, fault.New("", "--sbatch", "%s would hide the job's number, which mixsim needs; leave it out", word)
		}
	}
	for _, command := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(command); err != nil {
			return nil, fault.New("", "--slurm", "%s is not on the PATH; run this where you submit jobs, or leave the flag out", command)
		}
	}
	return words, nil
}

var (
	// sbatch takes any unambiguous start of a long option.
	ownOption    = regexp.MustCompile(`^(-a.*|-W|--(ar(r|ra|ray)?|wr(a|ap)?|wait|te(s|st|st-[only]*)?)(=.*)?)$`)
	quietOption  = regexp.MustCompile(`^(-Q|--qu(i|ie|iet)?)$`)
	arrayLimit   = regexp.MustCompile(`(?i)(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)
	submittedJob = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)
)

func run(ctx context.Context, name string, args ...string) (string, error) {
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Env = environment(name)
	command.Stderr = &complaint
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.Join(strings.Fields(complaint.String()), " "))
	}
	return string(out), nil
}

// MaxTasks returns how many tasks an array may have, on whichever cluster
// sbatch chooses with these options.
func MaxTasks(ctx context.Context, options []string) int {
	most := 1000 // Slurm's default allows these, and a queue rarely welcomes more
	config := ""
	for _, cluster := range clusters(options) {
		more, _ := run(ctx, "scontrol", on(cluster, "show", "config")...)
		config += more
	}
	for _, match := range arrayLimit.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil {
			most = min(most, max(1, limit))
		}
	}
	return most
}

// Submit starts tasks 0 … tasks-1 of a script in dir, where their logs go. The
// user's options come last, so they win.
func Submit(dir, script string, tasks int, options []string) (Job, error) {
	args := []string{"--parsable", "--job-name=mixsim", "--requeue", "--open-mode=append", "--chdir=" + dir, "--output=%A_%a.log", fmt.Sprintf("--array=0-%d", tasks-1)}
	// No context: a job that was accepted must be recorded, even after an interrupt.
	out, err := run(context.Background(), "sbatch", append(append(args, options...), script)...)
	if err != nil {
		return Job{}, err
	}
	match := submittedJob.FindStringSubmatch(out)
	if match == nil {
		return Job{}, fmt.Errorf("sbatch printed %q and no job number", out)
	}
	return Job{match[1], match[2]}, nil
}

// Active reports whether any task is waiting or running.
func (j Job) Active(ctx context.Context) (bool, error) {
	out, err := run(ctx, "squeue", on(j.Cluster, "--noheader", "--format=%i", "--jobs="+j.ID)...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return false, nil
	}
	// With --clusters there is a heading, in which a cluster's name may hold the number.
	return strings.Contains("\n"+out, "\n"+j.ID), err
}
