// Package verdict judges a run from its stored figures, and ranks runs by that.
package verdict

import (
	"cmp"
	"math"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/store/result"
)

// Z95 is the normal quantile of a two-sided 95% interval.
const Z95 = 1.96

// Complete gives a stored run what its verdict lacks, and changes no stored figure.
func Complete(r *result.Run) {
	if r.Verdict == nil {
		Judge(r)
		return
	}
	describeSight(r.Verdict, r, r.Estimators())
}

// Judge gives a run today's verdict, in place of any that was stored with it. A bound stays.
func Judge(r *result.Run) {
	v := Of(r, r.Estimators())
	if r.Verdict != nil {
		v.Bound = r.Verdict.Bound
	}
	r.Verdict = v
}

// Of judges a run by some of the estimators that attacked it.
func Of(r *result.Run, estimators []string) *result.Verdict {
	v := &result.Verdict{LeftOut: append([]string{}, attack.Others(estimators, r.WatchesLinks())...)}
	v.Adversary = slices.MinFunc(estimators, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
	if r.MSE.Blind >= 1e-20 {
		v.ErrorShare = new(r.MSE.Empirical[v.Adversary] / r.MSE.Blind)
		if half, ok := r.MSE.CI95[v.Adversary]; ok {
			v.ErrorShareCI95 = new(half / r.MSE.Blind)
		}
	}
	named := r.Exposure.TopContact
	halfExposed := func(name string) float64 { return Cross(r.Convergence, 0.5, exposedShare(r.Convergence, name)).Rounds }
	// Of those that name equally many the quickest counts, so that no sender's own time is flattered.
	v.Namer = slices.MinFunc(estimators, func(a, b string) int {
		if math.Abs(named[a]-named[b]) > 1e-12 {
			return cmp.Compare(named[b], named[a])
		}
		return cmp.Or(cmp.Compare(halfExposed(a), halfExposed(b)), cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]))
	})
	v.TopContact = named[v.Namer]
	v.TopContactMargin = max(Margin(Cases(r), v.TopContact), r.Convergence[len(r.Convergence)-1].TopContactCI95[v.Namer])
	timeExposure(v, r, estimators)
	v.SinceFirst = sinceFirstMessage(r, estimators)
	describeSight(v, r, estimators)
	if edges := atEdges(estimators); v.Saw == result.EveryLink && len(edges) > 0 {
		v.Edges = Of(r, edges)
	}
	return v
}

func atEdges(estimators []string) []string {
	return attack.Names(slices.DeleteFunc(attack.Named(estimators), func(k *attack.Kind) bool { return k.Links }))
}

// Cases counts the active senders of all trials.
func Cases(r *result.Run) (n float64) {
	for _, rate := range r.Rates {
		if rate > 0 {
			n += float64(r.Trials)
		}
	}
	return n
}

// Margin is Agresti and Coull's, at 95%, for a share of so many cases.
func Margin(cases, share float64) float64 {
	padded := cases + Z95*Z95
	p := (share*cases + Z95*Z95/2) / padded
	return Z95 * math.Sqrt(p*(1-p)/padded)
}
