package result

import (
	"slices"

	"mixsim/delay"
)

// Estimators lists those that were run, in the order of the scenario's key.
func (s *Setup) Estimators() []string {
	var names []string
	for _, v := range s.Scenario.Get("adversary", "estimators").List {
		names = append(names, v.Text)
	}
	return names
}

// WatchesLinks reports whether there is an observer of every link.
func (s *Setup) WatchesLinks() bool { return s.Scenario.Get("adversary", "links").Int == 1 }

// Estimators lists those that any result has.
func (c *Comparison) Estimators() []string {
	var names []string
	for _, r := range c.Results {
		for _, name := range r.Estimators() {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Named is a delay with the word for it.
type Named struct {
	Name string
	*Distribution
	Filter *Filter // nil for the measured delay
}

// Shown lists the delays that there are: objective, achieved and measured.
func (d Delays) Shown() []Named {
	var all []Named
	if d.Objective != nil {
		all = append(all, Named{"objective", &d.Objective.Distribution, d.Objective})
	}
	if d.Achieved != nil {
		all = append(all, Named{"achieved", &d.Achieved.Distribution, d.Achieved})
	}
	if d.Measured != nil {
		all = append(all, Named{"measured", d.Measured, nil})
	}
	return all
}

// Shared lists the estimators that every result has.
func (c *Comparison) Shared() []string {
	return slices.DeleteFunc(c.Estimators(), func(name string) bool {
		return slices.ContainsFunc(c.Results, func(r *Run) bool { return !slices.Contains(r.Estimators(), name) })
	})
}

// AddNode lists a mix, together with the one before if their delays are equal.
func (d *Delays) AddNode(name string, pmf delay.PMF) {
	if last := len(d.Nodes) - 1; last >= 0 && slices.Equal(d.Nodes[last].PMF, pmf) {
		d.Nodes[last].Names = append(d.Nodes[last].Names, name)
		return
	}
	d.Nodes = append(d.Nodes, NodeDelay{[]string{name}, pmf, pmf.Mean()})
}

// Columns is the width of the adversary's X, in which a crowd is one sender.
func (s *Setup) Columns() int {
	if s.Targets > 0 {
		return s.Targets + 1
	}
	return s.Senders
}
