package main

import (
	"github.com/spf13/cobra"

	"mixsim/internal/store/outdir"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
)

func (a *app) check() *cobra.Command {
	var dot bool
	c := &cobra.Command{
		Use: "check FILE", Args: cobra.ExactArgs(1),
		Short: "Validate a scenario, and show its delays and the error to expect",
		Example: `  mixsim check example:cascade
  mixsim check example:feedback --dot
  mixsim check example:stratified --out checked`,
		RunE: func(_ *cobra.Command, args []string) error {
			if dot && a.json {
				return flagFault("--dot", "this and --json each replace the summary; keep one")
			}
			m, err := a.build(args[0])
			if err != nil {
				return err
			}
			checked := m.Check()
			if err := keep(a, m, outdir.CheckFile, checked, report.Check); err != nil {
				return err
			}
			if dot {
				return figure.NewDiagram(checked.Network).WriteData(a.stdout)
			}
			return show(a, checked, summary.Check)
		},
	}
	a.scenarioFlags(c, "a report with the delays and their spectra")
	c.Flags().BoolVar(&dot, "dot", false, "print the network for Graphviz")
	return c
}
