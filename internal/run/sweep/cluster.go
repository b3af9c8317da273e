package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"go.uber.org/zap"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/internal/run/slurm"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

// TaskCommand is the hidden command that a job script runs.
const TaskCommand = "sweep-task"

// batch is what the tasks of one job array do: task k has every Tasks-th point
// from the k-th. A folder has one batch at a time.
type batch struct {
	Format int          `json:"format"`
	Tasks  int          `json:"tasks"`
	Points []batchPoint `json:"points"`
}

type batchPoint struct {
	ID       string        `json:"id"`
	Label    string        `json:"label"`
	Scenario setting.Value `json:"scenario"`
}

type submitted struct {
	Format int `json:"format"`
	slurm.Job
}

func (s store) cluster(file string) string { return filepath.Join(string(s), "slurm", file) }

// Submit hands the points to Slurm as one job array.
func (r *Runner) Submit(ctx context.Context, points []Point, maxTasks int, options []string) (slurm.Job, error) {
	dir, err := filepath.Abs(r.Dir)
	program, noProgram := os.Executable()
	s := store(dir)
	if err := errors.Join(err, noProgram, os.MkdirAll(s.cluster(""), 0o777)); err != nil {
		return slurm.Job{}, err
	}
	b := batch{Format: result.Format, Tasks: min(len(points), maxTasks, slurm.MaxTasks(ctx, options))}
	for _, p := range points {
		b.Points = append(b.Points, batchPoint{p.ID, p.Label, p.Scenario.SavedIn(dir)})
		os.Remove(s.failure(p.name())) // an old reason would pass for this job's
	}
	// Of the user's text only the folder's path enters the script.
	script := fmt.Sprintf("#!/bin/sh\nexec %s %s --verbose --checkpoint-every %s %s \"$SLURM_ARRAY_TASK_ID\"\n", text.Shell(program), TaskCommand, text.Shell(r.Every.String()), text.Shell(dir))
	if err := errors.Join(disk.WriteJSON(s.cluster("batch.json"), b), disk.WriteText(s.cluster("job.sh"), script)); err != nil {
		return slurm.Job{}, err
	}
	job, err := slurm.Submit(s.cluster(""), s.cluster("job.sh"), b.Tasks, options)
	if err != nil {
		return job, err
	}
	return job, disk.WriteJSON(s.cluster("job.json"), submitted{result.Format, job})
}

// ActiveJob returns the job that is still working in the folder, or nil.
func ActiveJob(ctx context.Context, dir string) (*slurm.Job, error) {
	path := store(dir).cluster("job.json")
	if _, err := exec.LookPath("squeue"); err != nil || !disk.Exists(path) {
		return nil, nil
	}
	s, err := disk.ReadJSON[submitted](path, result.Format)
	if err != nil {
		return nil, err
	}
	if active, err := s.Active(ctx); err != nil {
		return nil, fmt.Errorf("cannot tell whether job %s is still at work; if it is not, remove %s: %w", s.Job, path, err)
	} else if active {
		return &s.Job, nil
	}
	return nil, os.Remove(path)
}

// Wait returns when the job has left the queue, and tells Progress of
// the points that appear meanwhile.
func (r *Runner) Wait(ctx context.Context, job slurm.Job, points []Point) error {
	const patience = 20 // a busy controller drops a query now and then
	s, failures := store(r.Dir), 0
	for pause := 500 * time.Millisecond; ; pause = min(pause*11/10, 15*time.Second) {
		active, err := job.Active(ctx)
		failures++
		if err == nil {
			failures = 0
		} else if failures == patience {
			return err
		}
		done := s.done()
		ended := slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !slices.Contains(done[p.ID], p.Scenario.Trials) })
		if r.Progress != nil && len(ended) > 0 {
			r.Progress(len(ended), signal.Sum(r.weights(ended))/signal.Sum(r.weights(points)))
		}
		if err == nil && !active {
			return os.Remove(s.cluster("job.json"))
		}
		select {
		case <-ctx.Done():
			r.Log.Warn("the job goes on; repeat the command to collect it, or scancel it", zap.Stringer("job", job))
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// RunTask does one task of the folder's batch. A task that is started again
// skips its finished points and resumes the others.
func (r *Runner) RunTask(ctx context.Context, task int) error {
	s := store(r.Dir)
	b, err := disk.ReadJSON[batch](s.cluster("batch.json"), result.Format)
	if err != nil {
		return err
	}
	if task < 0 || task >= b.Tasks {
		return fault.New(s.cluster("batch.json"), "", "there is no task %d; the array has %d", task, b.Tasks)
	}
	sweep, err := outdir.Read[manifest](filepath.Join(r.Dir, outdir.SweepFile))
	if err != nil {
		return err
	}
	var points []Point
	known := hashes{}
	for i := task; i < len(b.Points); i += b.Tasks {
		p := Point{ID: b.Points[i].ID, Label: b.Points[i].Label}
		if p.Scenario, err = (scenario.File{Path: s.cluster("batch.json"), Dir: r.Dir, Tree: b.Points[i].Scenario}).Check(); err != nil {
			return err
		}
		sweep.Defaults.apply(p.Scenario)
		if id, err := known.identify(p.Scenario); err != nil || id != p.ID {
			return fmt.Errorf("a data file of %s has changed since the job was submitted; repeat the sweep", p.Label)
		}
		if _, err := outdir.Read[saved](s.result(p.name())); err != nil {
			points = append(points, p)
		}
	}
	failed, err := r.Run(ctx, points)
	if err == nil && failed > 0 {
		err = fmt.Errorf("%s failed", text.Counted(failed, "point"))
	}
	return err
}
