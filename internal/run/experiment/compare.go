package experiment

import (
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

// Compare sets results side by side. Where they share a name, their sources label them.
func Compare(results []*result.Run, sources []string) *result.Comparison {
	c := &result.Comparison{Format: result.Format, Results: results, Notes: []string{}}
	for i, r := range results {
		label := r.Name
		if slices.ContainsFunc(results, func(other *result.Run) bool { return other != r && other.Name == r.Name }) {
			label = sources[i]
		}
		if slices.Contains(c.Labels, label) {
			label = fmt.Sprintf("%s (%d)", label, i+1)
		}
		c.Labels = append(c.Labels, label)
	}
	noteTraffic(c)
	noteWinners(c)
	return c
}

func note(c *result.Comparison, format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

func noteTraffic(c *result.Comparison) {
	traffic := func(r *result.Run) (v setting.Value) {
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
			note(c, "The traffic differs between %s and %s (%s), so the gap between their errors is not the networks' alone.", c.Labels[0], c.Labels[i], text.List(keys, 6))
		}
	}
}

func noteWinners(c *result.Comparison) {
	var winners []int
	var verdicts []string
	for _, name := range c.Shared() {
		winner := c.Best(func(r *result.Run) float64 { return r.MSE.Empirical[name] })
		winners = append(winners, winner)
		verdicts = append(verdicts, fmt.Sprintf("%s against %s", c.Labels[winner], name))
	}
	if len(slices.Compact(winners)) > 1 {
		note(c, "The adversaries disagree about the best: %s. Judge each network by its smallest error.", strings.Join(verdicts, ", "))
	}
	if len(c.Shared()) < len(c.Estimators()) {
		note(c, "The results were not attacked by the same adversaries; only those that all have are used to rank them.")
	}
}
