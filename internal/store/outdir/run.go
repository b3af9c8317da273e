package outdir

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"go.uber.org/zap"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/fault"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/disk"
	"mixsim/internal/store/result"
	"mixsim/internal/view/report"
)

// RunOptions are the flags of run that concern its folder.
type RunOptions struct {
	Resume, Force bool
	Observations  string // a format, or ""
	Log           *zap.Logger
}

// Attach makes an experiment save itself here. If it resumes a run that has
// nothing left to do, that run's result is returned.
func (f *Folder) Attach(ctx context.Context, e *experiment.Experiment, o RunOptions) (finished *result.Run, err error) {
	m := e.Model
	e.Checkpoints, e.Extensible = &checkpoint.Store{Dir: f.Dir}, true
	e.Observations = experiment.NewObservations(f.Dir, o.Observations, m)
	e.Estimate = func(name string, p *mat.Dense) error {
		return disk.Write(f.Path(report.EstimateFile(name)+pending), func(w io.Writer) error { return writeProfiles(w, m, p) })
	}
	if !o.Resume {
		err = f.Claim(o.Force, "continue with --resume, ")
	} else if finished, err = f.resume(ctx, e, o); finished != nil {
		return finished, nil
	}
	if err != nil {
		return nil, err
	}
	if err := e.Start(ctx); err != nil {
		return nil, err
	}
	return nil, f.SaveScenario(m.SavedIn(f.Dir).Document())
}

func (f *Folder) resume(ctx context.Context, e *experiment.Experiment, o RunOptions) (finished *result.Run, err error) {
	m, earlier := e.Model, disk.Exists(f.Path(RunFile))
	if earlier {
		r, err := ReadRun(f.Dir)
		if err == nil {
			err = experiment.Continues(m, f.Path(RunFile), model.Identity(r.Scenario, r.Inputs), r.Rounds, r.Trials)
		}
		if err != nil {
			return nil, err
		}
		if r.Rounds == m.Rounds && r.Trials == m.Trials && (o.Observations == "" || len(f.find([]string{"[XY]." + o.Observations})) == 2) {
			return r, nil
		}
	}
	found, restart, err := e.Resume(ctx)
	switch {
	case errors.Is(err, checkpoint.ErrDamaged):
		return nil, fault.New(e.Checkpoints.Damaged[0], "", "this checkpoint is damaged, and there is no whole one before it; start over with --force in place of --resume")
	case err != nil:
		return nil, err
	case !found && !earlier:
		return nil, f.Claim(false, "")
	case !found:
		restart = "there is no checkpoint"
	case e.Checkpoints.Damaged != nil:
		o.Log.Warn("a checkpoint is damaged; using the one before", zap.String("file", e.Checkpoints.Damaged[0]))
	}
	if restart != "" {
		o.Log.Warn("starting from round 0, because " + restart)
	}
	for _, format := range experiment.ObservationFormats {
		if e.Observations.Format == "" && !found && disk.Exists(f.Path("X."+format)) {
			e.Observations.Format = format // or they would outlive the result that they belong to
		}
	}
	return nil, nil
}

// Finish writes a finished run's files, the result last.
func (f *Folder) Finish(e *experiment.Experiment, r *result.Run) error {
	m := e.Model
	// From here to the end, the folder would be a mixture of two runs.
	if earlier, err := ReadRun(f.Dir); err == nil {
		stale := []string{RunFile}
		if earlier.Rounds != r.Rounds {
			stale = append(stale, slices.DeleteFunc(f.find([]string{"[XY].csv", "[XY].npy"}), func(name string) bool { return name[2:] == e.Observations.Format })...)
		}
		if err := f.remove(stale); err != nil {
			return err
		}
	}
	for _, name := range m.Estimators {
		path := f.Path(report.EstimateFile(name))
		if err := os.Rename(path+pending, path); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	for name, write := range map[string]func(io.Writer) error{
		"P.csv":           func(w io.Writer) error { return writeProfiles(w, m, m.Truth) },
		"delay.csv":       func(w io.Writer) error { return writeDelays(w, r.Delay) },
		"convergence.csv": func(w io.Writer) error { return writeConvergence(w, r) },
		"senders.csv":     func(w io.Writer) error { return writeSenders(w, m, &e.Totals) },
	} {
		if err := disk.Write(f.Path(name), write); err != nil {
			return err
		}
	}
	return Save(f, RunFile, r, report.Run)
}
