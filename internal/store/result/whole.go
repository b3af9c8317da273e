package result

import (
	"cmp"
	"slices"

	"mixsim/delay"
	"mixsim/internal/input/text"
)

// Whole reports whether a stored document has what its readers rely on.
func (r *Run) Whole() bool {
	if r == nil || len(r.Convergence) == 0 {
		return false
	}
	return r.Setup.whole() && slices.Contains(r.Estimators(), r.Strongest) && r.Convergence[len(r.Convergence)-1].Rounds == r.Rounds
}

// Whole is as for a Run.
func (c *Check) Whole() bool { return c.Setup.whole() }

// Whole is as for a Run.
func (d *Design) Whole() bool {
	delays := []delay.PMF{d.PMF}
	if d.Cascade != nil {
		delays = append(append(delays, d.Cascade.PMF), d.Cascade.Nodes...)
	}
	judged := !slices.ContainsFunc(d.Candidates, func(c Candidate) bool { return c.Verdict == nil })
	return judged && d.Senders > 0 && !slices.ContainsFunc(delays, func(d delay.PMF) bool { return d.Check() != nil })
}

// Whole is as for a Run.
func (c *Comparison) Whole() bool {
	return c.Basis.whole(len(c.Ranking)) && len(c.Results) > 0 && len(c.Labels) == len(c.Results) &&
		!slices.ContainsFunc(c.Results, func(r *Run) bool { return !r.Whole() }) &&
		!slices.Contains(text.Positions(c.Ranking, c.Labels), -1) && !slices.Contains(text.Positions(c.Leaders, c.Ranking), -1)
}

func (s *Setup) whole() bool {
	return s.Rounds > 0 && s.Receivers > 0 && s.Senders > 0 && cmp.Or(s.Targets, s.Senders) == len(s.Rates) && len(s.Network.Nodes) > 0 && s.Delay.whole()
}

func (d Delays) whole() bool {
	broken := func(n Named) bool { // a pmf leaves out the longest waits, so it may sum to less than 1
		rest := 1.0
		for _, p := range n.PMF {
			rest -= p
		}
		return n.PMF == nil || append(slices.Clone(n.PMF), max(0, rest)).Check() != nil
	}
	return !slices.ContainsFunc(d.Shown(), broken) &&
		!slices.ContainsFunc(d.Nodes, func(n NodeDelay) bool { return n.PMF.Check() != nil })
}
