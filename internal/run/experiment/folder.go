package experiment

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"go.uber.org/zap"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

// FolderOptions are the flags of run that concern its folder.
type FolderOptions struct {
	Resume, Force bool
	Observations  string // a format, or ""
	Log           *zap.Logger
}

// Attach makes an experiment save itself in a folder. If it resumes a run that has
// nothing left to do, that run's result is returned.
func (e *Experiment) Attach(ctx context.Context, f *outdir.Folder, o FolderOptions) (finished *result.Run, err error) {
	m := e.Model
	if m.Plan().Huge() && o.Observations == "npy" {
		return nil, fault.New("", "--format", "an array of every round and receiver would be huge here; use csv, which lists the counts that are not 0")
	}
	e.Checkpoints = &checkpoint.Store{Dir: f.Dir}
	e.Extensible = true
	e.Observations = NewObservations(f.Dir, o.Observations, m)
	e.Estimate = func(name string, p mat.Matrix) error {
		return disk.Write(f.Path(outdir.EstimateFile(name)+outdir.Pending), func(w io.Writer) error { return writeProfiles(w, m, p, result.ListedContacts) })
	}
	if !o.Resume {
		err = f.Claim(o.Force, "continue with --resume, ")
	} else if finished, err = e.takeUp(ctx, f, o); finished != nil {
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

func (e *Experiment) takeUp(ctx context.Context, f *outdir.Folder, o FolderOptions) (finished *result.Run, err error) {
	earlier := disk.Exists(f.Path(outdir.RunFile))
	if earlier {
		r, err := outdir.ReadRun(f.Dir)
		if err == nil {
			err = e.continues(f.Path(outdir.RunFile), model.Identity(r.Scenario, r.Inputs), r.Rounds, r.Trials)
		}
		if err != nil {
			return nil, err
		}
		if r.Rounds == e.Model.Rounds && r.Trials == e.Model.Trials && (o.Observations == "" || len(f.Find("[XY]."+o.Observations)) == 2) {
			verdict.Complete(r)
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
		if !disk.Exists(f.Path(outdir.Resolved)) { // a kill may have left the first checkpoint, of round 0, under its passing name
			os.Remove(f.Path(checkpoint.Files[2]))
		}
		return nil, f.Claim(false, "")
	case !found:
		restart = "there is no checkpoint"
	case e.Checkpoints.Damaged != nil:
		o.Log.Warn("a checkpoint is damaged; using the one before", zap.String("file", e.Checkpoints.Damaged[0]))
	}
	if restart != "" {
		o.Log.Warn("starting from round 0, because " + restart)
	}
	for _, format := range ObservationFormats {
		if e.Observations.Format == "" && !found && disk.Exists(f.Path("X."+format)) {
			e.Observations.Format = format // or they would outlive the result that they belong to
		}
	}
	return nil, nil
}

// Finish writes a finished run's files, the result last. The run must be worded, and draw writes its report.
func (e *Experiment) Finish(f *outdir.Folder, r *result.Run, draw func(dir string, r *result.Run) error) error {
	m := e.Model
	// From here to the end, the folder would be a mixture of two runs.
	if earlier, err := outdir.ReadRun(f.Dir); err == nil {
		stale := []string{outdir.RunFile}
		if earlier.Rounds != r.Rounds {
			stale = append(stale, slices.DeleteFunc(f.Find("[XY].csv", "[XY].npy"), func(name string) bool { return name[2:] == e.Observations.Format })...)
		}
		if err := f.Remove(stale); err != nil {
			return err
		}
	}
	for _, name := range r.Estimators() {
		path := f.Path(outdir.EstimateFile(name))
		if err := disk.Rename(path+outdir.Pending, path); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	writeTruth := func(w io.Writer) error { return writeProfiles(w, m, m.Scored.Truth, len(m.Users.Receivers)) }
	if err := disk.Write(f.Path(outdir.TruthFile), writeTruth); err != nil {
		return err
	}
	if err := f.WriteTables(r, e.refined.senders(m, r, r.Verdict.Namer)); err != nil {
		return err
	}
	return outdir.Save(f, outdir.RunFile, r, draw)
}

func writeProfiles(w io.Writer, m *model.Model, p mat.Matrix, most int) error {
	if m.Plan().Huge() {
		return outdir.ListProfiles(w, m.Scored.Senders, m.Users.Receivers, p, most)
	}
	return outdir.WriteProfiles(w, m.Scored.Senders, m.Users.Receivers, p)
}
