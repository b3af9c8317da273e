package advise

import (
	"fmt"
	"math"
	"slices"

	"mixsim/delay"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/run/model"
)

const (
	// scaleTolerance ends the search for the largest scale of the objective that keeps the cap.
	scaleTolerance = 0.005
	// capSlack, in rounds, is for continuous time, in which no delay at all is computed as a tiny one.
	capSlack = 1e-9
	// rampReach is the longest delay of a ramp over its mean.
	rampReach = 3
)

func (p Problem) keepsCap(s *Solution) bool { return s.Net.P99() <= *p.P99+capSlack }

// solve shrinks the objective until the delay that users get keeps the cap.
func (p Problem) solve(objective setting.Value, build builder) (*Solution, error) {
	whole, err := p.build(objective, build)
	switch {
	case err != nil || p.P99 == nil:
		return whole, err
	case whole.Net.Experienced == nil:
		return nil, capFault("the wait for a slot or in an inbox has no formula in this scenario, so no cap can be promised; " +
			"leave this flag out, and measure the pasted design's delay with `mixsim run`")
	case p.keepsCap(whole):
		return whole, nil
	case !slices.Contains(scenario.BudgetDelays(), whole.Kind):
		return nil, capFault("a %s delay has no budget to lower; give another --kind", whole.Kind)
	}
	best, err := p.build(p.shrunk(objective, whole, 0), build)
	if err != nil {
		return nil, err
	}
	if !p.keepsCap(best) {
		return nil, p.blame(best)
	}
	low, high := 0.0, 1.0
	for scale := 1.0; high-low > scaleTolerance; scale = (low + high) / 2 {
		s, err := p.build(p.shrunk(objective, whole, scale), build)
		if err != nil {
			return nil, err
		}
		if p.keepsCap(s) {
			best, low = s, scale
		} else {
			high = scale
		}
	}
	best.Kind = whole.Kind
	return best, nil
}

func capFault(format string, args ...any) error { return fault.New("", "--p99", format, args...) }

// blame says what breaks the cap although the mixes of instant hold nothing.
func (p Problem) blame(instant *Solution) error {
	tree := instant.Resolved
	if setup := instant.Setup(); setup.HasInboxes() {
		return capFault("%s pass outside the mixes for 99%% of the messages, the wait in the inbox included; "+
			"allow more than that, or shorten that wait", p99Text(instant.Model))
	}
	links, err := p.model(tree.With("cover", setting.Value{}), model.Draft)
	if err != nil {
		return err
	}
	wait, err := p.model(tree.With("topology", without(tree.Get("topology"), "link", "routing")), model.Draft)
	if err != nil {
		return err
	}
	cause := fmt.Sprintf("the links (%s) and the wait for a slot (%s) together need", p99Text(links), p99Text(wait))
	fix := "shorten topology.link and raise cover.stream"
	switch {
	case wait.Net.P99() <= capSlack:
		cause, fix = "the links alone need", "shorten topology.link"
	case links.Net.P99() <= capSlack:
		cause, fix = "the wait for a slot alone needs", "raise cover.stream"
	}
	return capFault("%s %s for 99%% of the messages, before any mix holds them; allow more than that, or %s",
		cause, p99Text(instant.Model), fix)
}

func p99Text(m *model.Model) string {
	if round := m.Traffic.Round; round > 0 {
		return text.Span(m.Net.P99() * round.Seconds())
	}
	return text.Counted(int(m.Net.P99()), "round")
}

// shrunk lowers the mean. The ramp is cut off instead, which keeps more of its spread.
func (p Problem) shrunk(objective setting.Value, whole *Solution, scale float64) setting.Value {
	mean := whole.Net.Wanted.Mean()
	switch {
	case whole.Kind != tieBreaker || objective.Get("coloring").Kind != setting.Missing:
		return without(objective, "alpha").With("mean", setting.OfFloat(math.Floor(scale*mean*1e4)/1e4))
	case !whole.Topology.Continuous:
		most := math.Round(scale * math.Floor(*p.P99))
		return scenario.PMFTable(trapezoid(mean, min(len(whole.Net.Wanted)-2, int(most))))
	case scale == 0:
		return noDelay
	}
	step := scale * min(*p.P99, rampReach*mean) / fineSteps
	cut := trapezoid(mean/step, fineSteps)
	return histogram(cut, cut.Mean()*step, whole.Traffic.Round)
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
