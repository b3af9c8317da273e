package verdict

import (
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/attack"
	"mixsim/internal/config/setting"
	"mixsim/internal/note"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

// Compare sets results side by side. Where they share a name, their sources label them.
func Compare(results []*result.Run, sources []string) *result.Comparison {
	c := &result.Comparison{Format: result.Format, Results: results}
	for i, r := range results {
		label := r.Name
		if slices.ContainsFunc(results, func(other *result.Run) bool { return other != r && other.Name == r.Name }) {
			label = sources[i]
		}
		if slices.Contains(c.Labels, label) {
			label = fmt.Sprintf("%s (%d)", label, i+1)
		}
		c.Labels = append(c.Labels, label)
		Judge(r)
	}
	rank(c)
	noteTraffic(c)
	noteAdversaries(c)
	return c
}

// CompleteComparison gives a stored comparison what it lacks. Its ranking stays,
// unless that set runs against each other that were not observed alike.
func CompleteComparison(c *result.Comparison) {
	for _, r := range c.Results {
		Complete(r)
	}
	_, uneven := sharedExtent(c)
	first := c.Results[0]
	unlike := slices.ContainsFunc(c.Results, func(r *result.Run) bool {
		return MeasureOf(r, first.Verdict).Unlike(MeasureOf(first, first.Verdict)) != nil
	})
	if c.Ranking == nil || c.Standings == nil && (uneven || unlike) {
		rank(c)
	}
}

func sharedExtent(c *result.Comparison) (shared Extent, uneven bool) {
	var all []Extent
	for _, r := range c.Results {
		all = append(all, ExtentOf(r))
	}
	return Shared(all)
}

// standings judges each result by some estimators, at the extent that all share.
func standings(c *result.Comparison, estimators []string) (all []Standing) {
	shared, _ := sharedExtent(c)
	for _, r := range c.Results {
		all = append(all, shared.Standing(r, estimators))
	}
	return all
}

// rank goes by the estimators that all results have.
func rank(c *result.Comparison) {
	c.Ranking, c.Leaders = []string{}, []string{}
	if len(c.Shared()) == 0 {
		return
	}
	all := standings(c, c.Shared())
	order, leaders := Rank(all)
	for _, i := range order {
		c.Ranking = append(c.Ranking, c.Labels[i])
	}
	for _, i := range leaders {
		c.Leaders = append(c.Leaders, c.Labels[i])
	}
	shared, uneven := sharedExtent(c)
	c.Basis = Explain(all, order, shared, uneven)
}

func noteTraffic(c *result.Comparison) {
	traffic := func(r *result.Run) (v setting.Value) {
		identity := model.Identity(r.Scenario, r.Inputs)
		if r.Trace != nil { // its senders and their contacts are those of the rounds observed
			v = v.With("rounds", setting.OfInt(r.Rounds))
		}
		return v.With("seed", setting.OfInt(r.Seed)).With("trials", setting.OfInt(r.Trials)).
			With("traffic", identity.Get("traffic")).With("profiles", identity.Get("profiles")).With("presence", identity.Get("presence"))
	}
	for i, r := range c.Results {
		var keys []string
		for _, difference := range setting.Differences(traffic(c.Results[0]), traffic(r)) {
			keys = append(keys, strings.Fields(difference)[0])
		}
		if keys != nil {
			c.Remarks.Add(note.UnlikeTraffic.Of(append([]string{c.Labels[0], c.Labels[i]}, keys...)...))
		}
	}
}

// noteAdversaries warns of ranking by the one estimator that has a theory, or by
// fewer than some result has.
func noteAdversaries(c *result.Comparison) {
	shared := c.Shared()
	if len(shared) < len(c.Estimators()) && len(shared) > 0 {
		c.Remarks.Add(note.UnlikeAdversaries.Of(shared...))
	}
	if !slices.Contains(shared, attack.Theorised) {
		return
	}
	_, leaders := Rank(standings(c, []string{attack.Theorised}))
	if len(leaders) == 1 && !slices.Contains(c.Leaders, c.Labels[leaders[0]]) {
		c.Remarks.Add(note.OtherLeader.Of(attack.Theorised, c.Labels[leaders[0]]))
	}
}
