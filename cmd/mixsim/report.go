package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/outdir"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
)

func (a *app) report() *cobra.Command {
	return &cobra.Command{
		Use: "report DIR", Args: cobra.ExactArgs(1),
		Short: "Write the report and the figures again from saved results",
		Long:  "Write report.html and the figures again from saved results. For a sweep, also collect its points.",
		Example: `  mixsim run example:trace --out saved
  mixsim report saved`,
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(_ *cobra.Command, args []string) error {
			for _, kind := range []struct {
				file  string
				write func(f *outdir.Folder, file string) error
			}{
				{outdir.RunFile, redraw(a, verdict.Complete, report.Run, summary.Run)},
				{outdir.CheckFile, redraw(a, nil, report.Check, summary.Check)},
				{outdir.DesignFile, redraw(a, nil, report.Design, summary.Design)},
				{outdir.CompareFile, redraw(a, verdict.CompleteComparison, report.Comparison, summary.Comparison)},
				{outdir.AttackFile, a.reopenAttack},
				{outdir.TuneFile, a.redrawTuning},
				{outdir.SweepFile, func(f *outdir.Folder, _ string) error { return a.collect(f) }},
			} {
				if !disk.Exists(filepath.Join(args[0], kind.file)) {
					continue
				}
				folder, err := outdir.Open(args[0])
				if err != nil {
					return err
				}
				defer folder.Close()
				return kind.write(folder, kind.file)
			}
			return fault.New(args[0], "", "there are no saved results here; name a folder that --out wrote, or finish its run with --resume")
		},
	}
}

// redraw shows a stored document, to which complete adds what earlier releases lacked.
func redraw[T any, P outdir.Document[T]](
	a *app, complete func(*T), draw func(string, *T) error, summarise summariser[T],
) func(*outdir.Folder, string) error {
	return func(f *outdir.Folder, file string) error {
		document, err := outdir.Read[T, P](f.Path(file))
		if err != nil {
			return err
		}
		if complete != nil {
			complete(document)
		}
		if err := a.saved(f.Dir, draw(f.Dir, document)); err != nil {
			return err
		}
		return show(a, document, summarise)
	}
}
