package words

import (
	"strings"
	"testing"

	"mixsim/internal/store/result"
)

func TestTheWordsClaimNoMoreThanTheBound(t *testing.T) {
	for want, c := range map[string]struct {
		named float64
		limit result.Limit
		half  int
	}{
		"can name more than 34% ± 6, have under 71% of a blind guess's error or expose half within 40 rounds.": {0.3,
			result.Limit{TopContact: 0.331, TopContactMargin: 0.051, ErrorShare: 0.799, ErrorShareMargin: 0.08}, 40},
		"can name more than 60% ± 5. The bound may be loose. It is still true, and more sweeps may tighten it: set adversary.bound above 500.": {
			0.2, result.Limit{TopContact: 0.6, TopContactMargin: 0.05}, 0},
		"can name more than 20% ± 5. In one run, the best of several attacks can beat that average by luck.": {
			0.3, result.Limit{TopContact: 0.2, TopContactMargin: 0.05}, 0},
		"The bound proves no protection here.": {0.2, result.Limit{TopContact: 0.26, TopContactMargin: 0.74, ErrorShare: 0.86, ErrorShareMargin: 0.86}, 0},
	} {
		r := judged(result.Verdict{TopContact: c.named})
		r.Rounds, r.Convergence = 100, []result.Point{{Rounds: 100, TopContact: map[string]float64{"lsda": c.named}}}
		r.Verdict.Bound = &result.Bound{Limit: c.limit, HalfExposedRounds: c.half, Rounds: 100, Sweeps: 500}
		r.Verdict.Bound.Curve = []result.BoundPoint{{Rounds: 100, Limit: c.limit}}
		if got := sentences(proof(r), slack(r)); !strings.HasSuffix(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}
