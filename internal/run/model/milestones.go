package model

import (
	"maps"
	"math"
	"slices"

	"mixsim/internal/config/attack"
)

// Milestones lists the rounds after which the estimates are scored, the last
// one included. They do not depend on how long the run is, so it can be extended.
//
// They are the number of senders times powers of 2^¼, so the curves of one
// scenario share their points. Each costs every estimate anew, so they are
// fewer for many senders.
func (p Plan) Milestones() []int {
	if p.m.looks != nil {
		return slices.Compact(slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(p.m.looks))...))))
	}
	n := p.curveUnit()
	// Until the median sender has sent a message, timing can expose few.
	rates := slices.DeleteFunc(slices.Sorted(slices.Values(p.m.Scored.Rates)), func(rate float64) bool { return rate == 0 })
	early := 0.25 / rates[len(rates)/2]
	quarters, step := p.spacing(n, early)
	var rounds []int
	for ; ; quarters += step(quarters) {
		next := pointAt(n, quarters)
		if next >= p.m.Rounds {
			return append(slices.Compact(rounds), p.m.Rounds)
		}
		if p.m.Scored.Crowd == nil || float64(next) >= early/2 { // a crowd makes each point dear
			rounds = append(rounds, next)
		}
	}
}

// Solves says at which milestones a trial solves an estimator. For an iterative one those are the
// first, the last, and the senders times ¼, 1, 4, 16 and so on. A replay adds the points on which the verdict rests.
func (p Plan) Solves(kind *attack.Kind) []bool {
	const fewCells, cheap = 4000, 0.01 // in a small network, estimates of so many seconds are not worth sparing
	m, milestones := p.m, p.Milestones()
	end := m.Horizon(kind)
	// The half keeps a milestone that was rounded down in its power.
	power := func(rounds int) float64 { return math.Floor(math.Log2((float64(rounds)+0.5)/p.curveUnit()) / 2) }
	solves := make([]bool, len(milestones))
	for k, rounds := range milestones {
		switch {
		case m.looks != nil:
			solves[k] = slices.Contains(m.looks[kind.Name], rounds)
		case !kind.Iterative || m.EveryPoint || k == 0 || rounds >= end:
			solves[k] = true
		case p.columns*p.receivers <= fewCells && p.SolveSeconds(kind, rounds) <= cheap:
			solves[k] = true
		case kind.Replayed && 2*rounds > end: // the others cannot know that the run will not be extended
		default:
			solves[k] = power(rounds) >= -1 && power(rounds) > power(milestones[k-1])
		}
	}
	return solves
}

func (p Plan) curveUnit() float64 { return float64(max(p.columns, 4)) }

func pointAt(unit float64, quarters int) int {
	return int(math.Round(unit * math.Exp2(float64(quarters)/4)))
}

// PointsBetween lists the rounds within a gap at which the finest curve has points. Given the rounds
// of some messages, those also place the time since the first, and the messages by then, within a fifth.
func (p Plan) PointsBetween(after, by int, messages []int32) (rounds []int) {
	if p.HasSums() && p.bytes(true) > p.m.room { // Z lacks rank in fewer rounds, which takes more memory
		after = max(after, 2*p.columns-1)
	}
	origin := 0
	for k := 0; k < len(messages); k += 1 + k/5 {
		origin = int(messages[0])
		rounds = append(rounds, int(messages[k]))
	}
	unit := p.curveUnit()
	for quarters := -4 * int(math.Log2(unit)+1); pointAt(unit, quarters) < by; quarters++ {
		time := pointAt(unit, quarters)
		rounds = append(rounds, min(time, origin), origin+time)
	}
	slices.Sort(rounds)
	return slices.DeleteFunc(slices.Compact(rounds), func(round int) bool { return round <= after || round >= by })
}

// spacing returns the first exponent and the step from each, in quarters.
func (p Plan) spacing(n, early float64) (first int, step func(int) int) {
	const many, tooMany = 256, 2000
	large := n*float64(p.receivers) > 1e6
	if n > tooMany && p.HasSums() || !slices.ContainsFunc(p.estimators, func(k *attack.Kind) bool { return k.Quick }) {
		// Least squares learns little from fewer rounds than senders.
		if n > many || large && p.m.Scored.Crowd != nil {
			return 4, func(int) int { return 8 }
		}
		return 2, func(quarters int) int { return 2 + 2*min(1, quarters/16) }
	}
	fine := 1
	if n > many || large {
		fine = 2
	}
	return -4 * int(math.Log2(n/0.75)), func(quarters int) int {
		if quarters%4 == 0 && n*math.Exp2(float64(quarters)/4) < early {
			return 4
		}
		return fine
	}
}

// LookingAt returns the model whose trials are the start of this one's, with
// other milestones for each estimator. It runs no taps.
func (m *Model) LookingAt(milestones map[string][]int) *Model {
	start := *m
	start.looks = milestones
	start.Rounds = slices.Max(start.Plan().Milestones())
	return &start
}
