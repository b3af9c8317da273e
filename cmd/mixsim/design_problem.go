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
	"mixsim/internal/note"
	"mixsim/internal/run/advise"
	"mixsim/internal/run/model"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/progress"
)

func (a *app) designDelay(c *cobra.Command, args []string, p99 string) (*advise.Solution, *result.Design, error) {
	p, err := a.designProblem(c, args)
	if err == nil && p99 != "" {
		p.P99, err = inRounds("--p99", p99, p.File.Tree.Get("traffic", "round").Text)
	}
	if err != nil {
		return nil, nil, err
	}
	s, d, err := a.solve(p)
	if unfit, ok := errors.AsType[*fault.Fault](err); ok && unfit.Where == "topology" && !c.Flags().Changed("cascade") {
		return a.solve(p.AsSingleMix(unfit.Text))
	}
	return s, d, err
}

func (a *app) solve(p advise.Problem) (*advise.Solution, *result.Design, error) {
	if kind := p.File.Tree.Get("objective", "kind"); kind.Kind != setting.Missing && kind.Text != advise.Best {
		s, err := p.Draft()
		if err != nil {
			return nil, nil, err
		}
		return s, s.Design(), nil
	}
	contest, err := p.Contest()
	if err == nil {
		err = a.mayWrite(contest.Solutions[0].Model)
	}
	if err != nil {
		return nil, nil, err
	}
	ctx, stop := interruptible()
	defer stop()
	meter := progress.Start(a.stderr, a.log, progress.Work{Unit: "kinds of delay", Total: int64(len(contest.Solutions))})
	defer meter.Stop()
	a.log.Info(fmt.Sprintf("attacking %s of delay", text.Counted(len(contest.Solutions), "kind")))
	runs, err := contest.Attack(ctx, meter.Counting())
	if err != nil {
		return nil, nil, err
	}
	s, d := contest.Recommend(runs)
	return s, d, nil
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

// designProblem applies the flags to the file.
func (a *app) designProblem(c *cobra.Command, args []string) (p advise.Problem, err error) {
	given, file := c.Flags().Changed, scenario.File{Dir: "."}
	if len(args) == 0 {
		file.Tree, err = setting.Parse(assumedTraffic)
	} else {
		file, err = scenario.Open(args[0])
	}
	if err != nil {
		return p, err
	}
	p = advise.NewProblem(file, &a.cache)
	if len(args) == 0 {
		p.Notes.Add(note.AssumedTraffic)
	}
	if given("cascade") {
		p = p.WithNetwork(scenario.Cascade)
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
		p, err = p.Pose(overrides)
	}
	switch {
	case err != nil:
	case (given("fit") || given("min-share")) && p.SingleMix():
		err = flagFault("--fit", "there are no nodes to fit; add --cascade NODES")
	case p.File.Tree.Get("objective").Kind == setting.Missing:
		err = fault.New(file.Path, "objective", "there is nothing to design; give a budget with --mean, or a file with an [objective]")
	}
	return p, err
}

// inRounds reads a flag that is a whole number of rounds, or any time.
func inRounds(flag, written, round string) (*float64, error) {
	if n, err := strconv.Atoi(written); err == nil && n >= 0 {
		return new(float64(n)), nil
	}
	length, isTime := units.ParseLength(written)
	unit, _ := units.ParseLength(round)
	switch {
	case !isTime:
		return nil, flagFault(flag, "%s is not allowed; use a whole number of rounds, or a time such as 90s", text.Quote(written))
	case unit == 0:
		return nil, flagFault(flag, "a time needs the length of a round; add --round, or give a number of rounds")
	}
	return new(float64(length) / float64(unit)), nil
}
