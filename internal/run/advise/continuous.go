package advise

import (
	"slices"
	"strings"
	"time"

	"mixsim/delay"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/core/law"
	"mixsim/internal/fault"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/internal/run/model"
)

const (
	// fineSteps is how many steps make the objective's mean when stages are fitted to it. In whole
	// rounds a stage often has a mean below one step, and its histogram then loses much of its spread.
	fineSteps = 32
	// distinctSteps takes its place for distinct stages, whose fit would take ten seconds.
	distinctSteps = 12
	// unfittedTail is the share of the objective's longest delays that the fit ignores.
	unfittedTail = 1e-4
)

var noDelay = ofKind("fixed").With("rounds", setting.OfInt(0))

// inContinuousTime replaces what that clock refuses with histograms: a designed objective, and stages still to be fitted.
func (s *Solution) inContinuousTime(tree setting.Value) (setting.Value, error) {
	if scenario.NeedsRounds(s.Kind) {
		bare := without(tree, "topology")
		if cover := tree.Get("cover"); cover.Get("mix_rate").Kind == setting.List { // its layers are gone, and no design depends on it
			bare = bare.With("cover", cover.With("mix_rate", setting.OfInt(0)))
		}
		draft, err := s.problem.model(bare, model.Draft)
		if err != nil {
			return tree, err
		}
		s.earlier.Add(draft.Notes...)
		tree = tree.With("objective", histogram(draft.Net.Wanted, draft.Net.Wanted.Mean(), draft.Traffic.Round))
	}
	topology := tree.Get("topology")
	inRounds, err := s.problem.check(tree.With("objective", noDelay).With("topology", without(topology, "clock", "link", "routing")))
	if err != nil || inRounds.Topology.Stages == 1 {
		return tree, err
	}
	oneMix, err := s.problem.check(tree.With("topology", ofKind(scenario.Single).With("clock", topology.Get("clock"))))
	if err != nil {
		return tree, err
	}
	stages, err := s.fit(&inRounds.Topology, oneMix.Objective.Law, oneMix.Traffic.Round)
	if err != nil {
		return tree, err
	}
	topology = without(topology, "fit", "min_share")
	if identical(&inRounds.Topology) {
		return tree.With("topology", topology.With("delay", stages[0])), nil
	}
	return tree.With("topology", topology.With("delays", setting.Value{Kind: setting.List, List: stages})), nil
}

func identical(t *scenario.Topology) bool { return t.Fit == scenario.Fits[0] }

// fit returns a table for each stage. Their means add up to the objective's.
func (s *Solution) fit(t *scenario.Topology, objective law.Law, round time.Duration) ([]setting.Value, error) {
	if objective.Fixed() {
		share := ofKind("fixed").With("rounds", timeOf(objective.Mean()/float64(t.Stages), round))
		return slices.Repeat([]setting.Value{share}, t.Stages), nil
	}
	step := objective.Mean() / fineSteps
	if !identical(t) {
		step = objective.Mean() / distinctSteps
	}
	var target delay.PMF
	for from := 0.0; objective.Beyond(from) > unfittedTail; from += step {
		target = append(target, objective.Beyond(from)-objective.Beyond(from+step))
	}
	fitted, err := t.FitTo(signal.Normalize(target))
	if err != nil {
		return nil, fault.New(s.problem.File.Path, "topology", "%v", err)
	}
	if !fitted.Converged {
		s.earlier.Add(note.FitUnconverged)
	}
	total := 0.0
	for _, node := range fitted.Nodes {
		total += node.Mean()
	}
	var stages []setting.Value
	for _, node := range fitted.Nodes {
		stages = append(stages, histogram(node, objective.Mean()*node.Mean()/total, round))
	}
	return stages, nil
}

// histogram returns the table of the delay that has the shape of d, and a mean of so many rounds.
func histogram(d delay.PMF, mean float64, round time.Duration) setting.Value {
	step := mean / (d.Mean() + 0.5) // each value lies in the middle of its step
	if step*float64(round) < float64(time.Nanosecond) {
		return noDelay
	}
	return ofKind("histogram").With("step", timeOf(step, round)).With("values", setting.OfList(d, setting.OfFloat))
}

// timeOf rounds down, so that a budget holds.
func timeOf(rounds float64, round time.Duration) setting.Value {
	length := time.Duration(rounds * float64(round))
	return setting.OfText(strings.Replace(length.String(), "µs", "us", 1))
}
