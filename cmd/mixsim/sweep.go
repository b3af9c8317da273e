package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/run/slurm"
	"mixsim/internal/run/sweep"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/progress"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
	"mixsim/internal/view/words"
)

// cluster holds the flags for Slurm.
type cluster struct {
	use, detach bool
	options     []string
	maxTasks    int
}

func (a *app) sweep() *cobra.Command {
	var vary []string
	var cl cluster
	c := &cobra.Command{
		Use: "sweep FILE", Args: cobra.ExactArgs(1),
		Short: "Run a scenario over a grid of values, here or on a Slurm cluster",
		Long: `Run a scenario at every combination of some keys' values. The same command
again does only what is missing, also after values or trials are added.`,
		Example: `  mixsim sweep example:trace --vary objective.mean=4h,1d --vary cover.sender_ratio=0,2 --out grid
  mixsim sweep example:sweep --out queued --slurm --sbatch "--time=30" --detach`,
		RunE: func(c *cobra.Command, args []string) (err error) {
			switch {
			case a.out == "":
				return flagFault("--out", "a sweep needs a folder; add --out DIR")
			case !cl.use && (cl.detach || cl.options != nil || c.Flags().Changed("max-tasks")):
				return flagFault("--slurm", "--sbatch, --detach and --max-tasks are for a cluster; add --slurm")
			case cl.maxTasks < 1:
				return flagFault("--max-tasks", "%d is not allowed; use 1 or more", cl.maxTasks)
			case cl.use:
				cl.options, err = slurm.Options(cl.options)
			}
			varied, badAxes := parseAll("--vary", vary, setting.ParseAxis)
			file, unreadable := a.open(args[0])
			if err := errors.Join(err, badAxes, unreadable); err != nil {
				return err
			}
			set, _ := a.overrides()
			grid, err := sweep.NewGrid(file, set, varied)
			if err != nil {
				return err
			}
			return a.sweepGrid(grid, cl)
		},
	}
	a.scenarioFlags(c, "the points, sweep.csv and a report")
	a.checkpointFlag(c)
	c.Flags().StringArrayVar(&vary, "vary", nil, "try each value of a key, as `KEY=A,B,C` (repeats)")
	c.Flags().BoolVar(&cl.use, "slurm", false, "run as a Slurm job array; the nodes must share --out, the data and this program")
	c.Flags().StringArrayVar(&cl.options, "sbatch", nil, "pass these `OPTIONS` to sbatch (repeats)")
	c.Flags().BoolVar(&cl.detach, "detach", false, "submit and return; the same command, or report, collects later")
	c.Flags().IntVar(&cl.maxTasks, "max-tasks", 1000, "put the points in at most `N` tasks")
	return c
}

func (a *app) sweepGrid(grid *sweep.Grid, cl cluster) error {
	ctx, stop := interruptible()
	defer stop()
	runner, missing := &sweep.Runner{Dir: a.out, Every: a.every, Log: a.log, Word: words.Fill}, grid.Distinct()
	if !a.force {
		grid.GoOnWith(a.out)
		missing = grid.Missing(a.out)
	}
	if err := runner.Validate(ctx, missing, cl.use); err != nil {
		return err
	}
	folder, err := outdir.Open(a.out, grid.Inputs()...)
	if err != nil {
		return err
	}
	defer folder.Close()
	job, err := sweep.ActiveJob(ctx, a.out)
	if err != nil {
		return err
	}
	if job != nil && (!cl.use || a.force) {
		return fault.New(a.out, "", "Slurm job %s is still working in this folder; wait for it with --slurm and no --force, or scancel it", job)
	}
	if err := grid.Claim(folder, a.force); err != nil {
		return err
	}
	a.afterInterrupt = "; the same command continues"
	total := int64(len(grid.Points))
	meter := progress.Start(a.stderr, a.log, progress.Work{Unit: "points", From: progress.State{Done: total - int64(len(missing))}, Total: total})
	defer meter.Stop()
	runner.Progress = meter.Counting()
	if !cl.use {
		_, err = runner.Run(ctx, missing)
	} else if job, err = onCluster(ctx, runner, grid, job, cl); job != nil {
		meter.Stop()
		return show(a, job, func(*slurm.Job, summary.Options) string {
			return fmt.Sprintf("Slurm job %s is at work. Repeat the command to collect it, or run: mixsim report %s\n", job, text.Printable(text.Shell(a.out)))
		})
	}
	meter.Stop()
	if err != nil {
		return err
	}
	return a.collect(folder)
}

// onCluster waits for an earlier job, then submits what is missing. It returns
// the job that it leaves at work, if any.
func onCluster(ctx context.Context, runner *sweep.Runner, grid *sweep.Grid, earlier *slurm.Job, cl cluster) (*slurm.Job, error) {
	if earlier != nil && cl.detach {
		return earlier, nil
	} else if earlier != nil {
		if err := runner.Wait(ctx, *earlier, grid.Missing(runner.Dir)); err != nil {
			return nil, err
		}
	}
	missing := grid.Missing(runner.Dir)
	if len(missing) == 0 {
		return nil, nil
	}
	job, err := runner.Submit(ctx, missing, cl.maxTasks, cl.options)
	if err != nil {
		return nil, err
	} else if cl.detach {
		return &job, nil
	}
	runner.Log.Info(fmt.Sprintf("submitted Slurm job %s for %s", job, text.Counted(len(missing), "point")))
	return nil, runner.Wait(ctx, job, missing)
}

// collect shows a sweep, and fails for the points that are neither done nor still to come.
func (a *app) collect(folder *outdir.Folder) error {
	// Asked later, a job might have ended since the points were read.
	job, err := sweep.ActiveJob(context.Background(), folder.Dir)
	if err != nil {
		a.log.Warn(err.Error())
	}
	s, err := sweep.Tabulate(folder)
	if err == nil {
		err = a.saved(folder.Dir, report.Sweep(folder.Dir, s))
	}
	if err != nil {
		return err
	}
	err = show(a, s, summary.Sweep)
	total := len(s.Points)
	if job != nil {
		s.Points = slices.DeleteFunc(s.Points, func(p result.GridPoint) bool { return p.Error == sweep.NotDone })
		a.log.Warn(fmt.Sprintf("Slurm job %s is still at work, with %s of %s not done; repeat the command later", job, text.Count(total-len(s.Points)), text.Counted(total, "point")))
	}
	if failed := words.Failed(s); len(failed) > 0 {
		err = errors.Join(err, fmt.Errorf("no result for %s of %s, the first at %s; repeat the sweep to try them again", text.Count(len(failed)), text.Counted(total, "point"), failed[0]))
	}
	return err
}

func (a *app) sweepTask() *cobra.Command {
	c := &cobra.Command{
		Use: sweep.TaskCommand + " DIR TASK", Args: cobra.ExactArgs(2), Hidden: true,
		Short: "Do one task of a sweep's job array",
		RunE: func(_ *cobra.Command, args []string) error {
			task, err := strconv.Atoi(args[1])
			if err != nil {
				return flagFault("TASK", "%q is not a number; let the job script give it", args[1])
			}
			// Not every cluster confines a task to the cores that it was given.
			if cores, err := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE")); err == nil {
				runtime.GOMAXPROCS(min(cores, runtime.GOMAXPROCS(0)))
			}
			ctx, stop := interruptible()
			defer stop()
			return (&sweep.Runner{Dir: args[0], Every: a.every, Log: a.log, Word: words.Fill}).RunTask(ctx, task)
		},
	}
	a.checkpointFlag(c)
	return c
}
