// Package advise designs a delay for a scenario's own traffic and network, and
// chooses among the kinds by attacking each.
package advise

import (
	"math"
	"slices"

	"mixsim/delay"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/run/model"
)

// Problem is a scenario whose objective has the budget.
type Problem struct {
	File scenario.File
	// P99, unless nil, is the rounds within which 99% of the messages must leave.
	P99   *int
	Cache *model.Cache
}

// Stages returns the table of a cascade or a stratified network without its
// delays, so that they are fitted anew. For any other network it is empty.
func Stages(topology setting.Value) setting.Value {
	count := map[string]string{scenario.Cascade: "nodes", "stratified": "layers"}[topology.Get("kind").Text]
	if count == "" {
		return setting.Value{}
	}
	if given := topology.Get("delays").List; given != nil {
		topology = topology.With(count, setting.OfInt(len(given)))
	}
	for _, key := range []string{"delay", "delays", "target"} {
		topology = topology.With(key, setting.Value{})
	}
	return topology
}

type builder func(*scenario.Scenario, *model.Cache) (*model.Model, error)

// Draft solves the problem's own objective.
func (p Problem) Draft() (*model.Model, error) {
	return p.solve(p.File.Tree.Get("objective"), model.Draft)
}

func (p Problem) build(objective setting.Value, build builder) (*model.Model, error) {
	p.File.Tree = p.File.Tree.With("objective", objective)
	s, err := p.File.Check()
	if err != nil {
		return nil, err
	}
	return build(s, p.Cache)
}

// solve shrinks the objective until the network's delay keeps the cap.
func (p Problem) solve(objective setting.Value, build builder) (*model.Model, error) {
	keeps := func(m *model.Model) bool { return p.P99 == nil || m.Achieved.Quantile(0.99) <= *p.P99 }
	whole, err := p.build(objective, build)
	if err != nil || keeps(whole) {
		return whole, err
	}
	if !slices.Contains(scenario.BudgetDelays(), whole.Objective.Kind) {
		return nil, fault.New("", "--p99", "a %s delay has no budget to lower; give another --kind", whole.Objective.Kind)
	}
	var best *model.Model
	low, high := 0.0, 1.0
	for scale := 1.0; high-low > 0.005 || best == nil && high > 0; scale = (low + high) / 2 {
		if high <= 0.005 {
			scale = 0
		}
		m, err := p.build(p.shrunk(objective, whole, scale), build)
		if err != nil {
			return nil, err
		}
		if keeps(m) {
			best, low = m, scale
		} else {
			high = scale
		}
	}
	if best == nil {
		return nil, fault.New("", "--p99", "the links alone take longer than this; allow more")
	}
	best.Objective.Kind = whole.Objective.Kind
	return best, nil
}

// shrunk lowers the mean. The ramp is cut off instead, which keeps more of its spread.
func (p Problem) shrunk(objective setting.Value, whole *model.Model, scale float64) setting.Value {
	mean := whole.Wanted.Mean()
	if whole.Objective.Kind == tieBreaker && whole.Objective.Coloring == nil {
		return scenario.PMFTable(trapezoid(mean, min(len(whole.Wanted)-2, int(math.Round(scale*float64(*p.P99))))))
	}
	return objective.With("alpha", setting.Value{}).With("mean", setting.OfFloat(math.Floor(scale*mean*1e4)/1e4))
}

// trapezoid has the least Σd² of the delays up to most with at most the given
// mean, if the whole ramp of that mean reaches further. It falls in a line.
func trapezoid(mean float64, most int) delay.PMF {
	d, n := delay.Uniform(0, max(0, most)), float64(most+1)
	if most < 1 {
		return d
	}
	middle := float64(most) / 2
	slope := min(0, mean-middle) * 12 / (n * (n*n - 1))
	for k := range d {
		d[k] = max(0, d[k]+slope*(float64(k)-middle))
	}
	return d
}
