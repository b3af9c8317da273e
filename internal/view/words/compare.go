package words

import (
	"cmp"
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// ComparisonFinding names the network that protects best against its strongest adversary.
func ComparisonFinding(c *result.Comparison) string {
	shared := c.Shared()
	if len(shared) == 0 {
		return "No adversary attacked all of these networks, so they cannot be ranked."
	}
	least := func(r *result.Run) (mean, half float64) {
		name := slices.MinFunc(shared, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
		return r.MSE.Empirical[name], r.MSE.CI95[name]
	}
	best := c.Best(func(r *result.Run) float64 { mean, _ := least(r); return mean })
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

// ComparisonTable has a row for each result.
func ComparisonTable(c *result.Comparison) Table {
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
			row = append(row, Error(r.MSE, name))
		}
		t = append(t, append(row, text.Number(r.MSE.Blind), show(r.Entropy.Message), text.Percent(overhead)))
	}
	return t
}

// Legend explains Table's columns.
const Legend = "Mean and 99th percentile of the delay in rounds; its total variation from the objective; each adversary's error, of which more is more private; entropy in bits, by message; dummies as a share of the real traffic."

// ComparisonWarnings lists the results' own, each once, with whom it concerns.
func ComparisonWarnings(c *result.Comparison) []string {
	var order []string
	concerns := map[string][]string{}
	for i, r := range c.Results {
		for _, w := range result.Notable(r.Warnings) {
			concerns[w] = append(concerns[w], c.Labels[i])
			if len(concerns[w]) == 1 {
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
