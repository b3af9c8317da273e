package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/run/advise"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

func (a *app) designDelay(c *cobra.Command, args []string, p99 string) (*model.Model, *result.Design, error) {
	p, notes, err := a.designProblem(c, args)
	if err == nil && p99 != "" {
		p.P99, err = wholeRounds("--p99", p99, p.File.Tree.Get("traffic", "round").Text)
	}
	if err != nil {
		return nil, nil, err
	}
	m, d, err := a.solve(p)
	if unfit, ok := errors.AsType[*fault.Fault](err); ok && unfit.Where == "topology" && !c.Flags().Changed("cascade") {
		notes = append(notes, "The design is for a single mix, since the file's network cannot be fitted: "+unfit.Text+".")
		p.File.Tree = p.File.Tree.With("topology", setting.Value{})
		m, d, err = a.solve(p)
	}
	if err != nil {
		return nil, nil, err
	}
	d.Warnings = append(notes, d.Warnings...)
	return m, d, nil
}

func (a *app) solve(p advise.Problem) (*model.Model, *result.Design, error) {
	if kind := p.File.Tree.Get("objective", "kind"); kind.Kind != setting.Missing && kind.Text != advise.Best {
		m, err := p.Draft()
		if err != nil {
			return nil, nil, err
		}
		return m, m.Design(), nil
	}
	contest, err := p.Contest()
	if err == nil {
		err = a.mayWrite(contest.Models[0])
	}
	if err != nil {
		return nil, nil, err
	}
	ctx, stop := interruptible()
	defer stop()
	var runs []*result.Run
	for i, m := range contest.Models {
		a.log.Info(fmt.Sprintf("attacking %s, %d of %d", m.Objective.Kind, i+1, len(contest.Models)))
		r, err := a.perform(ctx, &experiment.Experiment{Model: m})
		if err != nil {
			return nil, nil, err
		}
		runs = append(runs, r)
	}
	m, d := contest.Recommend(runs)
	return m, d, nil
}

// mayWrite finds out before a long computation that --out would be refused.
func (a *app) mayWrite(m *model.Model) error {
	if a.out == "" || a.force {
		return nil
	}
	f, err := outdir.Open(a.out, m.DataFiles()...)
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Claim(false, "")
}

// designProblem applies the flags to the file. The notes say what it assumes.
func (a *app) designProblem(c *cobra.Command, args []string) (p advise.Problem, notes []string, err error) {
	given, file := c.Flags().Changed, scenario.File{Dir: "."}
	notes = []string{}
	if len(args) == 0 {
		file.Tree, err = setting.Parse(assumedTraffic)
		notes = append(notes, "Without a file, the errors assume Poisson senders at rate 5, each with 10 Zipf friends among 100 receivers, except where --set says otherwise.")
	} else {
		file, err = scenario.Open(args[0])
	}
	if err != nil {
		return p, nil, err
	}
	network := file.Tree.Get("topology")
	stages := advise.Stages(network)
	switch kind := network.Get("kind").Text; {
	case given("cascade"):
		stages = setting.Value{}
		a.set = append(a.set, "topology.kind="+scenario.Cascade)
	case stages.Get("clock").Text == "continuous":
		stages = stages.With("clock", setting.Value{}).With("link", setting.Value{})
		notes = append(notes, "Delays are designed round by round, so this is for the file's network with the clock of rounds and without its links' latency.")
	case stages.Kind != setting.Missing:
	case given("fit") || given("min-share"):
		return p, nil, flagFault("--fit", "there are no nodes to fit; add --cascade NODES")
	case kind != "" && kind != "single":
		notes = append(notes, "The design is for a single mix, since only a cascade or a stratified network can be fitted.")
	}
	file.Tree = file.Tree.With("topology", stages)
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
	if err == nil && file.Tree.Get("objective").Kind == setting.Missing {
		err = fault.New(file.Path, "objective", "there is nothing to design; give a budget with --mean, or a file with an [objective]")
	}
	return advise.Problem{File: file, Cache: &a.cache}, notes, err
}

// wholeRounds reads a flag in rounds, or as a time that is rounded down to them.
func wholeRounds(flag, written, round string) (*int, error) {
	if n, err := strconv.Atoi(written); err == nil && n >= 0 {
		return &n, nil
	}
	length, isTime := units.ParseLength(written)
	unit, _ := units.ParseLength(round)
	switch {
	case !isTime:
		return nil, flagFault(flag, "%s is not allowed; use a whole number of rounds, or a time such as 90s", text.Quote(written))
	case unit == 0:
		return nil, flagFault(flag, "a time needs the length of a round; add --round, or give a number of rounds")
	}
	return new(int(length / unit)), nil
}
