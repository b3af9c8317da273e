package experiment

import (
	"cmp"
	"math"
	"slices"

	"mixsim/internal/run/verdict"
	"mixsim/internal/store/result"
)

// friendship is the rounds in which a sender really wrote to its top contact, in order.
type friendship []int32

// since returns the rounds from the first message to the end of some rounds
// observed, and the messages in that time. A contact can be named before any.
func (f friendship) since(observed int) (rounds, messages int) {
	messages, _ = slices.BinarySearch(f, int32(observed))
	return max(0, observed-int(f[0])), messages
}

// counted is a figure that so many cases share.
type counted struct {
	figure int
	cases  float64
}

// reachedBy returns the least figure within which so many cases lie, or nil if there are fewer.
func reachedBy(all []counted, cases float64) *int {
	const rounding = 1e-9
	slices.SortFunc(all, func(a, b counted) int { return cmp.Compare(a.figure, b.figure) })
	for _, c := range all {
		if cases -= c.cases; cases <= rounding {
			return &c.figure
		}
	}
	return nil
}

// sinceFirst finds when half of the senders are exposed, each counted from its own first
// message. A case lies somewhere in its gap of the curve, so the range takes the gap's ends.
func (a *Attack) sinceFirst(r *result.Run, name string, friendships []friendship) result.SinceFirst {
	const earliest, middle, latest = 0, 1, 2
	var rounds, messages [3][]counted
	cases := 0.0
	var gaps []verdict.Gap
	for k := range r.Convergence {
		gaps = append(gaps, verdict.GapAround(r.Convergence, name, k))
	}
	for i, f := range friendships {
		if f == nil {
			continue
		}
		cases += float64(r.Trials)
		after, before := 0, 0.0
		for k, p := range r.Convergence {
			exposed := gaps[k].Between(func(k int) float64 { return a.Exposed[k][i] })
			if more := exposed - before; more > 0 {
				halfway := max(after+1, int(math.Sqrt(float64(after)*float64(p.Rounds))))
				for end, observed := range []int{after + 1, halfway, p.Rounds} {
					time, sent := f.since(observed)
					rounds[end] = append(rounds[end], counted{time, more})
					messages[end] = append(messages[end], counted{sent, more})
				}
			}
			after, before = p.Rounds, exposed
		}
		// Those who are not exposed have lasted at least until the end.
		time, sent := f.since(r.Rounds)
		rounds[earliest] = append(rounds[earliest], counted{time, float64(r.Trials) - before})
		messages[earliest] = append(messages[earliest], counted{sent, float64(r.Trials) - before})
	}
	doubt := verdict.Doubt(r)
	s := result.SinceFirst{
		Rounds: reachedBy(rounds[middle], cases/2), MostRounds: reachedBy(rounds[latest], (0.5+doubt)*cases),
		Messages: reachedBy(messages[middle], cases/2), MostMessages: reachedBy(messages[latest], (0.5+doubt)*cases),
	}
	if doubt < 0.5 {
		s.LeastRounds = *reachedBy(rounds[earliest], (0.5-doubt)*cases)
		s.LeastMessages = *reachedBy(messages[earliest], (0.5-doubt)*cases)
	}
	return s
}
