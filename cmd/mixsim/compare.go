package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
	"mixsim/internal/view/words"
)

func (a *app) compare() *cobra.Command {
	c := &cobra.Command{
		Use: "compare FILE...", Args: cobra.MinimumNArgs(1),
		Short: "Set several scenarios, or finished runs, side by side",
		Long:  "Set several scenarios side by side. A folder that run --out has finished is read, not run again.",
		Example: `  mixsim compare example:cascade example:exponential example:pool --set traffic.senders=10 --set rounds=100
  mixsim run example:trace --out before
  mixsim compare before example:trace --set objective.mean=2d --out compared`,
		RunE: func(_ *cobra.Command, args []string) error { return a.compareAll(args) },
	}
	a.scenarioFlags(c, "a report that overlays the charts")
	return c
}

func (a *app) compareAll(paths []string) error {
	results, models, failures := make([]*result.Run, len(paths)), make([]*model.Model, len(paths)), make([]error, len(paths))
	var inputs []string
	for i, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() && !strings.HasSuffix(path, ".json") {
			models[i], failures[i] = a.build(path)
			if failures[i] == nil {
				inputs = append(inputs, models[i].DataFiles()...)
			}
			continue
		}
		results[i], failures[i] = outdir.ReadRun(path)
		inputs = append(inputs, path, filepath.Join(path, outdir.RunFile))
		if failures[i] == nil && (len(a.set) > 0 || a.seed != "") {
			a.log.Warn("--set and --seed do not change a finished run", zap.String("folder", path))
		}
	}
	if err := errors.Join(failures...); err != nil {
		return err
	}
	var folder *outdir.Folder
	var err error
	if a.out != "" {
		if folder, err = outdir.Open(a.out, inputs...); err != nil {
			return err
		}
		defer folder.Close()
		if err := folder.Claim(a.force, ""); err != nil {
			return err
		}
	}
	ctx, stop := interruptible()
	defer stop()
	for i, m := range models {
		if m == nil {
			continue
		}
		if results[i], err = a.perform(ctx, &experiment.Experiment{Model: m}); err != nil {
			return err
		}
	}
	comparison := verdict.Compare(results, paths)
	if words.Fill(comparison); folder != nil {
		err = a.saved(a.out, outdir.Save(folder, outdir.CompareFile, comparison, report.Comparison))
	}
	return errors.Join(show(a, comparison, summary.Comparison), err)
}
