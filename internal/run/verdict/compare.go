package verdict

import (
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/attack"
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
	CompleteComparison(c)
	noteTraffic(c)
	noteAdversaries(c)
	return c
}

// CompleteComparison ranks the results, by the estimators that all of them have,
// unless that is done.
func CompleteComparison(c *result.Comparison) {
	shared := c.Shared()
	var standings []Standing
	for _, r := range c.Results {
		Complete(r)
		if len(shared) > 0 {
			standings = append(standings, StandingOf(r, Of(r, shared)))
		}
	}
	if c.Ranking != nil {
		return
	}
	labels := func(positions []int) []string {
		list := []string{}
		for _, i := range positions {
			list = append(list, c.Labels[i])
		}
		return list
	}
	order, leaders := Rank(standings)
	c.Ranking, c.Leaders = labels(order), labels(leaders)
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
			note(c, "The traffic differs between %s and %s (%s), so the gap between them is not the networks' alone.", c.Labels[0], c.Labels[i], text.List(keys, 6))
		}
	}
}

// noteAdversaries warns of ranking by the one estimator that has a theory, or by
// fewer than some result has.
func noteAdversaries(c *result.Comparison) {
	shared := c.Shared()
	if len(shared) < len(c.Estimators()) && len(shared) > 0 {
		note(c, "The results were not attacked by the same adversaries, so they are ranked only by those that all have: %s.", text.List(shared, len(shared)))
	}
	if !slices.Contains(shared, attack.Theorised) {
		return
	}
	var standings []Standing
	for _, r := range c.Results {
		standings = append(standings, StandingOf(r, Of(r, []string{attack.Theorised})))
	}
	if _, leaders := Rank(standings); len(leaders) == 1 && !slices.Contains(c.Leaders, c.Labels[leaders[0]]) {
		note(c, "The adversaries disagree about the best: against %s alone it would be %s.", attack.Theorised, c.Labels[leaders[0]])
	}
}
