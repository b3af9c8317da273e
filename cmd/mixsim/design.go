package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/run/model"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
)

// designFlags are short for scenario keys.
var designFlags = []struct{ flag, key, usage string }{
	{"kind", "objective.kind", "the `KIND` of delay: geometric, long-term-spread, long-term-sharp, short-term or optimal"},
	{"mean", "objective.mean", "the budget for the mean delay, in `ROUNDS` or as a time"},
	{"round", "traffic.round", "the length of a `ROUND`, such as 100ms, which lets --mean and --rounds be times"},
	{"coloring", "objective.coloring", "the filter that colours the traffic, as `TAPS` with commas"},
	{"senders", "traffic.senders", "the number `N` of senders (default 100, or the file's)"},
	{"rounds", "rounds", "the number `N` of rounds observed, or a time (default 500, or the file's)"},
	{"cascade", "topology.nodes", "fit a cascade of this many `NODES`"},
	{"fit", "topology.fit", "the `KIND` of fit: identical (default) or distinct"},
	{"min-share", "topology.min_share", "the least `SHARE` of an equal part of the delay that a distinct node carries (default 0.5)"},
}

// assumedTraffic serves a design that has no file.
const assumedTraffic = `name = "design"
rounds = 500
traffic = { kind = "poisson", senders = 100, rate = 5 }
profiles = { kind = "zipf", receivers = 100, friends = 10 }`

func (a *app) design() *cobra.Command {
	var asTOML bool
	c := &cobra.Command{
		Use: "design [FILE]", Args: cobra.MaximumNArgs(1),
		Short: "Find the best delay for a budget, and the nodes that achieve it",
		Long: `Find the best delay for a budget, and the nodes that achieve it. The flags
override the file's objective; without a file they are the whole problem.`,
		Example: `  mixsim design --kind long-term-spread --mean 3
  mixsim design --kind short-term --mean 3 --senders 100 --rounds 500 --cascade 5
  mixsim design --kind long-term-sharp --round 100ms --mean 300ms
  mixsim design example:trace --kind optimal --toml`,
		RunE: func(c *cobra.Command, args []string) error {
			if asTOML && a.json {
				return flagFault("--toml", "this and --json each replace the summary; keep one")
			}
			m, err := a.designModel(c, args)
			if err != nil {
				return err
			}
			d := m.Design()
			if err := keep(a, m, outdir.DesignFile, d, report.Design); err != nil {
				return err
			}
			if asTOML {
				return a.print(pasteable(d))
			}
			if err := show(a, d, summary.Design); err != nil {
				return err
			}
			return a.pointTo(a.out)
		},
	}
	a.scenarioFlags(c, "a report with the delays and their spectra")
	for _, f := range designFlags {
		c.Flags().String(f.flag, "", f.usage)
	}
	c.Flags().BoolVar(&asTOML, "toml", false, "print a table to paste into a scenario")
	choices(c, "kind", scenario.BudgetDelays())
	choices(c, "fit", scenario.Fits)
	return c
}

func (a *app) designModel(c *cobra.Command, args []string) (_ *model.Model, err error) {
	given, file := c.Flags().Changed, scenario.File{Dir: "."}
	if !given("cascade") && (given("fit") || given("min-share")) {
		return nil, flagFault("--fit", "there are no nodes to fit; add --cascade NODES")
	}
	if len(args) == 0 {
		file.Tree, err = setting.Parse(assumedTraffic)
	} else {
		file, err = scenario.Open(args[0])
	}
	if err != nil {
		return nil, err
	}
	// The file's own network has no part in a design.
	file.Tree = file.Tree.With("topology", setting.Value{})
	if given("cascade") {
		a.set = append(a.set, "topology.kind=cascade")
	}
	for _, f := range designFlags {
		if value, _ := c.Flags().GetString(f.flag); given(f.flag) && f.flag == "coloring" {
			a.set = append(a.set, f.key+"=["+strings.Trim(value, "[]")+"]")
		} else if given(f.flag) {
			a.set = append(a.set, f.key+"="+value)
		}
	}
	overrides, err := a.overrides()
	if err == nil {
		file, err = file.With(overrides...)
	}
	if err != nil {
		return nil, err
	}
	if file.Tree.Get("objective").Kind == setting.Missing {
		return nil, fault.New(file.Path, "objective", "there is nothing to design; give --kind and --mean, or a file with an [objective]")
	}
	s, err := file.Check()
	if err != nil {
		return nil, err
	}
	if len(args) == 0 {
		s.Warnings = append(s.Warnings, "Without a file, the errors assume Poisson senders at rate 5, each with 10 Zipf friends among 100 receivers, except where --set says otherwise.")
	}
	return model.Draft(s, &a.cache)
}

// pasteable returns the table that gives a scenario the designed delay or nodes.
func pasteable(d *result.Design) string {
	comment := fmt.Sprintf("# %s, mean %.6g\n", d.Kind, d.Mean)
	if d.RoundSeconds != nil {
		comment += fmt.Sprintf("# In rounds, so it holds only with traffic.round = %s.\n", d.Scenario.Get("traffic", "round"))
	}
	for _, w := range d.Warnings {
		if strings.Contains(w, "did not converge") {
			comment += "# " + w + "\n"
		}
	}
	if d.Cascade == nil {
		return comment + "# Put this in place of the file's [objective], which a [topology] without delays of its own follows.\n" +
			setting.Value{}.With("objective", scenario.PMFTable(d.PMF)).Document()
	}
	cascade := setting.Value{}.With("kind", setting.OfText("cascade")).With("nodes", setting.OfInt(len(d.Cascade.Nodes))).
		With("delays", setting.OfList(d.Cascade.Nodes, scenario.PMFTable)).With("target", scenario.PMFTable(d.PMF))
	return comment + "# Put this in place of the file's [topology], if it has one.\n" + setting.Value{}.With("topology", cascade).Document()
}
