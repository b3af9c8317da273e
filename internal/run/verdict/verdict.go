// Package verdict judges a run from its stored figures, and ranks runs by that.
package verdict

import (
	"cmp"
	"math"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/store/result"
)

// Complete gives a run its verdict, unless it has one.
func Complete(r *result.Run) {
	if r.Verdict == nil {
		r.Verdict = Of(r, r.Estimators())
	}
}

// Of judges a run by some of the estimators that attacked it.
func Of(r *result.Run, estimators []string) *result.Verdict {
	v := &result.Verdict{LeftOut: append([]string{}, attack.Others(estimators)...)}
	v.Adversary = slices.MinFunc(estimators, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
	if r.MSE.Blind >= 1e-20 {
		v.ErrorShare = new(r.MSE.Empirical[v.Adversary] / r.MSE.Blind)
		if half, ok := r.MSE.CI95[v.Adversary]; ok {
			v.ErrorShareCI95 = new(half / r.MSE.Blind)
		}
	}
	named := r.Exposure.TopContact
	// Of those that name equally many the quickest counts, so that the time flatters no network.
	v.Namer = slices.MinFunc(estimators, func(a, b string) int {
		if math.Abs(named[a]-named[b]) > 1e-12 {
			return cmp.Compare(named[b], named[a])
		}
		return cmp.Or(cmp.Compare(reaches(r, a, 0.5), reaches(r, b, 0.5)), cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]))
	})
	v.TopContact = named[v.Namer]
	v.TopContactMargin = max(margin(r, v.TopContact), r.Convergence[len(r.Convergence)-1].TopContactCI95[v.Namer])
	timeExposure(v, r)
	return v
}

// cases counts the active senders of all trials.
func cases(r *result.Run) (n float64) {
	for _, rate := range r.Rates {
		if rate > 0 {
			n += float64(r.Trials)
		}
	}
	return n
}

// margin is Agresti and Coull's for a share of the cases.
func margin(r *result.Run, share float64) float64 {
	const z = 1.96
	n := cases(r)
	p := (share*n + z*z/2) / (n + z*z)
	return z * math.Sqrt(p*(1-p)/(n+z*z))
}

// reaches returns the first point at which a share of the senders is exposed,
// or the number of points.
func reaches(r *result.Run, estimator string, share float64) int {
	for k, p := range r.Convergence {
		if p.Exposed[estimator] >= share-1e-12 {
			return k
		}
	}
	return len(r.Convergence)
}

func timeExposure(v *result.Verdict, r *result.Run) {
	if r.Convergence[0].Exposed == nil {
		return
	}
	at := func(k int) *int {
		if k == len(r.Convergence) {
			return nil
		}
		return new(r.Convergence[k].Rounds)
	}
	doubt := margin(r, 0.5)
	if cases(r) < 6 { // all of so few can fall on one side of the median by chance
		doubt = 1
	}
	v.HalfExposedRounds = at(reaches(r, v.Namer, 0.5))
	v.HalfExposedMost = at(reaches(r, v.Namer, 0.5+doubt))
	if k := reaches(r, v.Namer, 0.5-doubt); k > 0 {
		v.HalfExposedLeast = *at(k - 1)
	}
	if v.HalfExposedRounds != nil && r.RoundSeconds != nil {
		v.HalfExposedSeconds = new(float64(*v.HalfExposedRounds) * *r.RoundSeconds)
	}
}
