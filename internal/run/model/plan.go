package model

import (
	"cmp"
	"math"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/store/result"
)

// Plan is how a run of some size is laid out, with some estimators: what is kept, in which form, and when it is scored.
type Plan struct {
	m                  *Model
	estimators         []*attack.Kind
	columns, receivers int
}

// Plan returns that of the model's own estimators.
func (m *Model) Plan() Plan { return Plan{m, m.Estimators, m.Scored.columns(), len(m.Users.Receivers)} }

const suggestTargets = "set adversary.targets to attack only the most active senders while all still send"

// fittingPlan settles the default estimators, and refuses a run that would not fit.
func (b builder) fittingPlan() (Plan, error) {
	const maxInFlight = 1e9 // keeps the slots of a mix within 32 bits
	p := b.Plan()
	if p.estimators = b.Scenario.Estimators; p.estimators == nil {
		defaults := attack.Defaults(p.size())
		if b.Began != nil {
			defaults = b.Began(p.size())
		}
		p.estimators = attack.Fitting(p.size(), defaults, func(kinds []*attack.Kind) bool {
			p.estimators = kinds
			return p.bytes(p.mayLackRank()) <= b.room
		})
	}
	bytes, inFlight := p.bytes(p.mayLackRank()), p.flow().InFlight
	switch need, have := machine.Bytes(bytes), machine.Bytes(b.room); {
	case inFlight > maxInFlight && !math.IsInf(b.room, 1):
		return p, b.fault("traffic", "about %.3g messages would be in flight, past the limit of %.0e, and need %s; lower the rate or the delay",
			inFlight, maxInFlight, need)
	case bytes <= b.room:
		return p, nil
	case p.networkBytes() > p.adversaryBytes(p.mayLackRank()):
		return p, b.fault("traffic", "with about %.3g messages in flight, the run would need %s of memory, and %s is available; "+
			"lower the rate, the delay or the number of nodes", inFlight, need, have)
	default:
		return p, b.fault("adversary", "attacking %s and %s, the run would need %s of memory, and %s is available; "+
			"%s, or leave adversary.estimators to the default",
			text.Counted(p.columns, "sender"), text.Counted(p.receivers, "receiver"), need, have, suggestTargets)
	}
}

func (p Plan) size() attack.Size {
	m := p.m
	s := attack.Size{Senders: p.columns, Receivers: p.receivers, Rounds: m.Rounds, Delay: m.Net.assumed, Prices: m.prices, Effort: m.Effort}
	s.Messages = max(m.Load(), m.paddedCells()) * float64(m.Rounds)
	if m.Scenario.Estimators == nil {
		s.Effort = cmp.Or(s.Effort, 1)
	}
	return s
}

// sumCells counts those of ZᵀZ and ZᵀY.
func (p Plan) sumCells() float64 { return float64(p.columns) * float64(p.columns+p.receivers) }

// HasSums reports whether the adversary keeps ZᵀZ and ZᵀY, which give the
// rank, the exact error and the entropy by sender even if no estimator needs them.
func (p Plan) HasSums() bool {
	const cheap = 2e6
	return p.sumCells() <= cheap || slices.ContainsFunc(p.estimators, (*attack.Kind).Dense)
}

// Light reports whether the estimates are so small that it pays to make several at once, for several milestones.
func (p Plan) Light() bool {
	const cells, bytes = 200_000, 50e6
	return len(p.estimators) > 1 && p.sumCells() <= cells &&
		!slices.ContainsFunc(p.estimators, func(k *attack.Kind) bool { return !k.Replayed && k.Cost(p.size()).Working > bytes })
}

// travelsSparsely reports whether counts travel without their zeros, which changes none of them.
func (p Plan) travelsSparsely() bool {
	const mostlyEmpty = 0.01 // messages in a round
	return p.m.hasOffice() || p.m.Scored.Crowd != nil || p.keepsSparsely() || p.m.Users.Recording != nil && p.m.Load() < mostlyEmpty
}

// keepsSparsely reports whether the adversary holds its counts without their zeros.
func (p Plan) keepsSparsely() bool {
	const fewGetAny = 1.0 / 16
	beyond := p.m.Scored.Crowd != nil || p.receivers > firstReceivers || p.m.Users.online != nil && !p.m.hidesAll()
	return !p.HasSums() || beyond && p.m.Load() < fewGetAny*float64(p.receivers)
}

// Huge reports whether files list what is not 0, since whole matrices would be too large.
func (p Plan) Huge() bool {
	return p.keepsSparsely() && result.Huge(len(p.m.Scored.Senders), p.receivers)
}

// mayLackRank is true unless every sender is all but sure to stand out.
func (p Plan) mayLackRank() bool {
	const surelyHeard = 30 // messages expected
	m := p.m
	return m.Users.Recording != nil || m.Rounds < 2*p.columns || slices.Min(m.Scored.Rates)*float64(m.Rounds) < surelyHeard
}
