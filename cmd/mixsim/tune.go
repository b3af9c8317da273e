package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/run/sweep"
	"mixsim/internal/run/tune"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/progress"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
	"mixsim/internal/view/words"
)

func (a *app) tune() *cobra.Command {
	var vary, goal string
	c := &cobra.Command{
		Use: "tune FILE", Args: cobra.ExactArgs(1),
		Short: "Find the least delay, cover or anything else that meets a goal",
		Long: `Find the least value of a key at which a result meets a goal beyond chance. At most
12 values are tried, and those near the goal get more trials. With --out the points
are kept as a sweep's, so the same command again, or another goal, reuses them.`,
		Example: `  mixsim tune example:trace --set rounds=100 --vary cover.sender_ratio=0..100 --goal 'verdict.top_contact<=50%'`,
		RunE: func(_ *cobra.Command, args []string) error {
			g, badGoal := tune.ParseGoal(goal)
			file, err := a.open(args[0])
			if err != nil {
				return errors.Join(err, badGoal)
			}
			file.Tree = file.Tree.With("sweep", setting.Value{})
			if set := file.Tree.Get("adversary", "bound"); g.OfBound() && (set.Kind == setting.Missing || set.Kind == setting.Bool) {
				wanted, _ := setting.ParseOverride("adversary.bound=true")
				if file, err = file.With(wanted); err != nil {
					return err
				}
			}
			span, err := tune.ParseSpan(vary, file)
			if err := errors.Join(err, badGoal); err != nil {
				return err
			}
			return a.search(file, &tune.Search{Span: span, Goal: g})
		},
	}
	a.scenarioFlags(c, "the points, sweep.csv and a report")
	a.checkpointFlag(c)
	c.Flags().StringVar(&vary, "vary", "", "the key and its range, as `KEY=LOW..HIGH`")
	c.Flags().StringVar(&goal, "goal", "", "a scalar result field and its bound, as `'FIELD<=VALUE'` or with >=")
	return c
}

func (a *app) search(file scenario.File, s *tune.Search) (err error) {
	ctx, stop := interruptible()
	defer stop()
	t := &tuner{app: a, file: file, key: s.Span.Key, runner: &sweep.Runner{Dir: a.out, Every: a.every, Log: a.log, Word: words.Fill}}
	if a.out == "" {
		if t.runner.Dir, err = os.MkdirTemp("", "mixsim-tune"); err != nil {
			return err
		}
		defer os.RemoveAll(t.runner.Dir)
	} else {
		a.afterInterrupt = "; the same command continues"
	}
	defer t.close()
	s.Measure = func(probes []tune.Probe) ([]result.GridPoint, error) { return t.measure(ctx, probes) }
	tuning, err := s.Run()
	if err != nil {
		return err
	}
	tuning.Notes.Add(t.latest.Notes...)
	words.Fill(tuning)
	tuning.LeftOut = t.latest.LeftOut
	tuning.Overlooked = t.latest.Overlooked
	if a.out != "" {
		draw := func(dir string, tuning *result.Tuning) error { return report.Tuning(dir, tuning, t.latest) }
		err = a.saved(a.out, outdir.Save(t.folder, outdir.TuneFile, tuning, draw))
	}
	return errors.Join(show(a, tuning, summary.Tuning), err)
}

// tuner keeps the values of a search as a sweep that grows.
type tuner struct {
	*app
	file   scenario.File
	key    string
	runner *sweep.Runner
	folder *outdir.Folder // from the first points on
	latest *result.Sweep
}

func (t *tuner) close() {
	if t.folder != nil {
		t.folder.Close()
	}
}

func (t *tuner) measure(ctx context.Context, probes []tune.Probe) ([]result.GridPoint, error) {
	values := setting.OfList(probes, func(p tune.Probe) setting.Value { return p.Setting })
	grid, err := sweep.NewGrid(t.file, nil, []setting.Field{{Key: t.key, Value: values}})
	if err != nil {
		return nil, err
	}
	if len(grid.Points) != len(probes) {
		return nil, flagFault("--vary", "%s changes nothing in this scenario; vary another key", t.key)
	}
	for i, p := range probes {
		grid.Points[i].Scenario.Trials *= p.Trials
	}
	afresh, missing := t.force && t.folder == nil, grid.Distinct()
	if !afresh {
		grid.GoOnWith(t.runner.Dir)
		missing = grid.Missing(t.runner.Dir)
	}
	if err := t.runner.Validate(ctx, missing, false); err != nil {
		return nil, err
	}
	if err := t.claim(ctx, grid, afresh); err != nil {
		return nil, err
	}
	for _, p := range missing {
		t.log.Info(fmt.Sprintf("trying %s with %s", p.Label, text.Counted(p.Scenario.Trials, "trial")))
	}
	from := progress.State{Done: int64(len(probes) - len(missing))}
	meter := progress.Start(t.stderr, t.log, progress.Work{Unit: "values", From: from, Total: int64(len(probes)), Open: true})
	t.runner.Progress = meter.Counting()
	_, err = t.runner.Run(ctx, missing)
	meter.Stop()
	if err == nil {
		t.latest, err = sweep.Tabulate(t.folder)
	}
	if err != nil {
		return nil, err
	}
	if failed := words.Failed(t.latest); len(failed) > 0 {
		return nil, errors.New("no result at " + failed[0])
	}
	return t.latest.Points, nil
}

func (t *tuner) claim(ctx context.Context, grid *sweep.Grid, afresh bool) (err error) {
	if t.folder == nil {
		if t.folder, err = outdir.Open(t.runner.Dir, grid.Inputs()...); err != nil {
			return err
		}
	}
	job, err := sweep.ActiveJob(ctx, t.folder.Dir)
	if err != nil {
		return err
	} else if job != nil {
		return fault.New(t.folder.Dir, "", "Slurm job %s is still working in this folder; wait for it, or name another", job)
	}
	return grid.Claim(t.folder, afresh)
}

// redrawTuning draws a search's report from the points of its folder.
func (a *app) redrawTuning(f *outdir.Folder, file string) error {
	points, err := sweep.Tabulate(f)
	if err != nil {
		return err
	}
	return redraw(a, nil, func(dir string, t *result.Tuning) error { return report.Tuning(dir, t, points) }, summary.Tuning)(f, file)
}
