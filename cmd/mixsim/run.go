package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"mixsim/internal/config/attack"
	"mixsim/internal/fault"
	"mixsim/internal/machine"
	"mixsim/internal/num/kernel"
	"mixsim/internal/run/experiment"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/progress"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
	"mixsim/internal/view/words"
)

func (a *app) run() *cobra.Command {
	var observations, resume bool
	var format string
	c := &cobra.Command{
		Use: "run FILE", Args: cobra.ExactArgs(1),
		Short: "Simulate a scenario and attack it",
		Long: `Simulate a scenario and attack it. With --out, the run saves checkpoints, and
after an interrupt or a crash --resume continues it, also with more rounds or trials.`,
		Example: `  mixsim run example:trace
  mixsim run example:trace --set objective.mean=1d --out mail --observations
  mixsim run example:cascade --set rounds=5000 --out long --resume`,
		RunE: func(c *cobra.Command, args []string) error {
			o := experiment.FolderOptions{Resume: resume, Force: a.force, Log: a.log}
			if observations {
				o.Observations = format
			}
			switch {
			case a.out == "" && (observations || resume || c.Flags().Changed("checkpoint-every")):
				return flagFault("--out", "--observations, --resume and --checkpoint-every need a folder; add --out DIR")
			case resume && a.force:
				return flagFault("--force", "this starts over, and --resume continues; keep one")
			case !slices.Contains(experiment.ObservationFormats, format):
				return flagFault("--format", "%q is unknown; %s", format, fault.Choose(format, experiment.ObservationFormats))
			case c.Flags().Changed("format") && !observations:
				return flagFault("--format", "this is the format of the observations; add --observations")
			}
			return a.runScenario(args[0], o)
		},
	}
	a.scenarioFlags(c, "the results, a report and checkpoints")
	a.checkpointFlag(c)
	c.Flags().BoolVar(&observations, "observations", false, "also write the first trial's X and Y")
	c.Flags().StringVar(&format, "format", "csv", "of the observations: csv or npy")
	c.Flags().BoolVar(&resume, "resume", false, "continue the run in --out, or start it")
	choices(c, "format", experiment.ObservationFormats)
	return c
}

func (a *app) runScenario(path string, o experiment.FolderOptions) error {
	m, err := a.build(path)
	if err != nil {
		return err
	}
	ctx, stop := interruptible()
	defer stop()
	e := &experiment.Experiment{Model: m, Every: a.every}
	var folder *outdir.Folder
	var r *result.Run
	if a.out != "" {
		if folder, err = outdir.Open(a.out, m.DataFiles()...); err != nil {
			return err
		}
		defer folder.Close()
		r, err = e.Attach(ctx, folder, o)
		defer e.Observations.Close()
		if err != nil {
			return err
		}
		a.afterInterrupt = "; the same command with --resume continues"
	}
	var unsaved error
	if r == nil {
		r, err = a.perform(ctx, e)
		if errors.Is(err, context.Canceled) {
			return errors.Join(err, a.showSoFar(e))
		}
		if err != nil {
			return err
		}
		if folder != nil {
			words.Fill(r)
			unsaved = e.Finish(folder, r, report.Run)
		}
	}
	if folder != nil {
		unsaved = a.saved(a.out, unsaved)
	}
	return errors.Join(show(a, r, summary.Run), unsaved)
}

func (a *app) showSoFar(e *experiment.Experiment) error {
	r, err := e.SoFar()
	if r == nil {
		return err
	}
	return show(a, r, summary.Run)
}

// perform runs an experiment and shows its progress.
func (a *app) perform(ctx context.Context, e *experiment.Experiment) (*result.Run, error) {
	m := e.Model
	if !slices.ContainsFunc(m.Estimators, func(k *attack.Kind) bool { return k.Iterative }) {
		machine.DropBallast()
	}
	a.log.Debug("simulating", zap.Int64("rounds_done", e.Done()), zap.String("kernels", kernel.Name()))
	state := func(p experiment.Progress) progress.State {
		s := progress.State{Done: p.Rounds, Share: p.Share}
		if p.Proving {
			s.Doing = "bounding every adversary"
		} else if p.Replaying {
			s.Doing = "placing the time to exposure"
		}
		return s
	}
	meter := progress.Start(a.stderr, a.log, progress.Work{Unit: "rounds", From: state(e.StartsAt()), Messages: m.Load()})
	defer meter.Stop()
	e.Progress = func(p experiment.Progress) { meter.Set(state(p)) }
	return e.Run(ctx)
}
