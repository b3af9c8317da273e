package result

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/run/model"
)

// Compare sets results side by side. Where they share a name, their sources label them.
func Compare(results []*Run, sources []string) *Comparison {
	c := &Comparison{Format: Format, Results: results, Notes: []string{}}
	for i, r := range results {
		label := r.Name
		if slices.ContainsFunc(results, func(other *Run) bool { return other != r && other.Name == r.Name }) {
			label = sources[i]
		}
		if slices.Contains(c.Labels, label) {
			label = fmt.Sprintf("%s (%d)", label, i+1)
		}
		c.Labels = append(c.Labels, label)
	}
	c.noteTraffic()
	c.noteWinners()
	return c
}

func (c *Comparison) note(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

func (c *Comparison) noteTraffic() {
	traffic := func(r *Run) (v setting.Value) {
		identity := model.Identity(r.Scenario, r.Inputs)
		return v.With("rounds", setting.OfInt(r.Rounds)).With("seed", setting.OfInt(r.Seed)).With("trials", setting.OfInt(r.Trials)).
			With("traffic", identity.Get("traffic")).With("profiles", identity.Get("profiles"))
	}
	for i, r := range c.Results {
		var keys []string
		for _, difference := range setting.Differences(traffic(c.Results[0]), traffic(r)) {
			keys = append(keys, strings.Fields(difference)[0])
		}
		if keys != nil {
			c.note("The traffic differs between %s and %s (%s), so the gap between their errors is not the networks' alone.", c.Labels[0], c.Labels[i], text.List(keys, 6))
		}
	}
}

// best returns the result with the largest error.
func (c *Comparison) best(errorOf func(*Run) float64) int {
	best := 0
	for i, r := range c.Results {
		if errorOf(r) > errorOf(c.Results[best]) {
			best = i
		}
	}
	return best
}

// shared lists the estimators that every result has.
func (c *Comparison) shared() []string {
	return slices.DeleteFunc(c.Estimators(), func(name string) bool {
		return slices.ContainsFunc(c.Results, func(r *Run) bool { return !slices.Contains(r.MSE.Estimators(), name) })
	})
}

func (c *Comparison) noteWinners() {
	var winners []int
	var verdicts []string
	for _, name := range c.shared() {
		winner := c.best(func(r *Run) float64 { return r.MSE.Empirical[name] })
		winners, verdicts = append(winners, winner), append(verdicts, fmt.Sprintf("%s against %s", c.Labels[winner], name))
	}
	if len(slices.Compact(winners)) > 1 {
		c.note("The adversaries disagree about the best: %s. Judge each network by its smallest error.", strings.Join(verdicts, ", "))
	}
	if len(c.shared()) < len(c.Estimators()) {
		c.note("The results were not attacked by the same adversaries; only those that all have are used to rank them.")
	}
}

// Estimators lists those that any result has.
func (c *Comparison) Estimators() []string {
	return slices.DeleteFunc(slices.Clone(scenario.Estimators), func(name string) bool {
		return !slices.ContainsFunc(c.Results, func(r *Run) bool { return slices.Contains(r.MSE.Estimators(), name) })
	})
}

// Finding names the network that protects best against its strongest adversary.
func (c *Comparison) Finding() string {
	shared := c.shared()
	if len(shared) == 0 {
		return "No adversary attacked all of these networks, so they cannot be ranked."
	}
	least := func(r *Run) (mean, half float64) {
		name := slices.MinFunc(shared, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
		return r.MSE.Empirical[name], r.MSE.CI95[name]
	}
	best := c.best(func(r *Run) float64 { mean, _ := least(r); return mean })
	mean, half := least(c.Results[best])
	finding := fmt.Sprintf("The best protected is %s, whose strongest adversary has an error of %s; a blind guess has %s.", c.Labels[best], text.Number(mean), text.Number(c.Results[best].MSE.Blind))
	for i, r := range c.Results {
		if r.Trials == 1 {
			return finding + " With one trial that lead may be chance: set trials for intervals."
		}
		if other, otherHalf := least(r); i != best && other+otherHalf >= mean-half {
			return finding + " Its interval overlaps that of " + c.Labels[i] + "."
		}
	}
	return finding
}

// Table has a row for each result.
func (c *Comparison) Table() Table {
	t := Table{slices.Concat([]string{"Scenario", "mean", "99%", "distance"}, c.Estimators(), []string{"blind", "entropy", "overhead"})}
	for i, r := range c.Results {
		mean, tail, overhead := show(nil), show(nil), 0.0
		if d := r.Experienced(); d != nil {
			mean, tail = text.Number(d.Mean), text.Count(d.P99)
		}
		if r.Cover != nil {
			overhead = r.Cover.Overhead
		}
		row := []string{text.Short(c.Labels[i], 40), mean, tail, showDistance(r.Delay.TotalVariation.AchievedVsObjective)}
		for _, name := range c.Estimators() {
			row = append(row, r.MSE.Error(name))
		}
		t = append(t, append(row, text.Number(r.MSE.Blind), show(r.Entropy.Message), text.Percent(overhead)))
	}
	return t
}

// Legend explains Table's columns.
const Legend = "Mean and 99th percentile of the delay in rounds; its total variation from the objective; each adversary's error, of which more is more private; entropy in bits, by message; dummies as a share of the real traffic."

// Experienced is the achieved delay, or the measured one where there is none.
func (r *Run) Experienced() *Distribution {
	if r.Delay.Achieved != nil {
		return &r.Delay.Achieved.Distribution
	}
	return r.Delay.Measured
}

// Warnings lists the results' own, each once, with whom it concerns.
func (c *Comparison) Warnings() []string {
	var order []string
	concerns := map[string][]string{}
	for i, r := range c.Results {
		for _, w := range Notable(r.Warnings) {
			if concerns[w] = append(concerns[w], c.Labels[i]); len(concerns[w]) == 1 {
				order = append(order, w)
			}
		}
	}
	for i, w := range order {
		if len(concerns[w]) < len(c.Results) {
			order[i] = text.List(concerns[w], 3) + ": " + w
		}
	}
	return order
}
