package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/run/advise"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
	"mixsim/internal/view/words"
)

// designFlags are short for scenario keys.
var designFlags = []struct{ flag, key, usage string }{
	{"kind", "objective.kind", "the `KIND` of delay: best (the default), geometric, long-term-spread, long-term-sharp, short-term or optimal"},
	{"mean", "objective.mean", "the budget for the mean delay of the mixes, in `ROUNDS` or as a time"},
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
	var p99 string
	c := &cobra.Command{
		Use: "design [FILE]", Args: cobra.MaximumNArgs(1),
		Short: "Find the best delay for a budget, and the nodes that achieve it",
		Long: `Find the best delay for a budget, and the nodes that achieve it. The flags
override the file's objective; without a file they are the whole problem. The
kind best attacks each of the others on the file's traffic, and recommends one.
A cascade or a stratified network in the file gets a delay for each stage.`,
		Example: `  mixsim design --mean 3 --senders 10 --rounds 200 --set profiles.receivers=20
  mixsim design --kind long-term-spread --mean 3 --p99 7
  mixsim design --kind short-term --mean 3 --senders 100 --rounds 500 --cascade 5
  mixsim design --kind long-term-sharp --round 100ms --mean 300ms
  mixsim design example:trace --kind optimal --toml`,
		RunE: func(c *cobra.Command, args []string) error {
			if asTOML && a.json {
				return flagFault("--toml", "this and --json each replace the summary; keep one")
			}
			s, d, err := a.designDelay(c, args, p99)
			if err != nil {
				return err
			}
			if err := keep(a, s.Model, outdir.DesignFile, d, report.Design); err != nil {
				return err
			}
			if asTOML {
				return a.print(pasteable(s, d))
			}
			return show(a, d, summary.Design)
		},
	}
	a.scenarioFlags(c, "a report with the delays and their spectra")
	for _, f := range designFlags {
		c.Flags().String(f.flag, "", f.usage)
	}
	c.Flags().StringVar(&p99, "p99", "", "also let 99% of the messages arrive within these `ROUNDS` or this time, all waits included")
	c.Flags().BoolVar(&asTOML, "toml", false, "print the tables to paste into a scenario")
	choices(c, "kind", append(scenario.BudgetDelays(), advise.Best))
	choices(c, "fit", scenario.Fits)
	return c
}

// pasteable returns the tables that give a scenario the design, under comments on what they leave out.
func pasteable(s *advise.Solution, d *result.Design) string {
	comments := []string{fmt.Sprintf("%s, mean %.6g", d.Kind, d.Mean)}
	round := d.Scenario.Get("traffic", "round")
	if s.Topology.Continuous {
		comments = []string{fmt.Sprintf("%s, mean %s, for traffic.round = %s", d.Kind, words.Clock{Round: d.RoundSeconds}.Time(d.Mean), round)}
	} else if d.RoundSeconds != nil {
		comments = append(comments, fmt.Sprintf("In rounds, so it holds only with traffic.round = %s.", round))
	}
	if d.MeanParts != nil {
		comments = append(comments, words.MeanParts(d))
	}
	unconverged := slices.DeleteFunc(d.Notable(), func(n note.Note) bool {
		return n.Code != note.SolverUnconverged.Code && n.Code != note.FitUnconverged.Code
	})
	for _, n := range append(unconverged, s.Caveats()...) {
		comments = append(comments, words.Worded(n).Text)
	}
	tables := s.Tables()
	switch {
	case tables.Get("topology").Kind == setting.Missing:
		comments = append(comments, "Put this in place of the file's [objective], which a [topology] without delays of its own follows.")
	case tables.Get("objective").Kind == setting.Missing:
		comments = append(comments, "Put this in place of the file's [topology], if it has one.")
	default:
		comments = append(comments, "Put these in place of the file's [objective] and [topology], where it has them.")
	}
	var page strings.Builder
	for _, comment := range comments {
		fmt.Fprintf(&page, "# %s\n", text.Printable(comment))
	}
	return page.String() + tables.Document()
}
