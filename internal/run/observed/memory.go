package observed

import (
	"cmp"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/note"
	"mixsim/internal/num/matching"
)

func (j *Job) size() attack.Size {
	s := attack.Size{Senders: j.known.Senders, Receivers: j.known.Receivers, Rounds: j.x.Rounds, Delay: j.known.Delay, Effort: j.effort}
	s.Messages = float64(max(j.x.Messages, j.y.Messages))
	// A round's packets of one user are handled together.
	sent := min(float64(j.x.Messages)/float64(s.Rounds), float64(s.Senders))
	got := min(float64(j.y.Messages)/float64(s.Rounds), float64(s.Receivers))
	cost := matching.EdgesCost(matching.Delay{Step: 1, P: s.Delay, Whole: true})
	size := matching.Size{Senders: s.Senders, Receivers: s.Receivers}
	s.Matching = func(rounds float64) matching.Cost { return cost(size.Over(rounds, sent, got), got) }
	return s
}

// bytes is a run's estimate without its network, truth and convergence curve.
func (j *Job) bytes(kinds []*attack.Kind) float64 {
	sums := slices.ContainsFunc(kinds, (*attack.Kind).Dense)
	observer := attack.Observer{Sums: sums, Sparse: j.sparse(kinds), MayLackRank: true}
	return 30e6 + j.x.Bytes() + j.y.Bytes() + 1.25*j.size().Bytes(kinds, observer)
}

// sparse reports whether the observer holds the counts without their zeros.
func (j *Job) sparse(kinds []*attack.Kind) bool {
	const fewGetAny = 1.0 / 16
	load := float64(j.y.Messages) / float64(j.y.Rounds)
	return !slices.ContainsFunc(kinds, (*attack.Kind).Dense) || j.y.Listed() && load < fewGetAny*float64(j.known.Receivers)
}

// plan settles the default estimators, and refuses a job that would not fit.
func (j *Job) plan() error {
	if j.kinds == nil {
		j.effort = cmp.Or(j.effort, 1)
		j.kinds = attack.Fitting(j.size(), attack.Defaults(j.size()), func(kinds []*attack.Kind) bool { return j.bytes(kinds) <= j.room })
		if attack.Others(attack.Names(j.kinds), false) != nil {
			j.notes.Add(note.AttackLeftOut)
		}
	}
	if need := j.bytes(j.kinds); need > j.room {
		return fault.New(j.x.Path, "", "with %s and %s, the attack would need %s of memory, and %s is available; keep fewer of them, run fewer --estimators, or check that the rounds are rows and not columns",
			text.Counted(j.known.Senders, "sender"), text.Counted(j.known.Receivers, "receiver"), machine.Bytes(need), machine.Bytes(j.room))
	}
	j.known.Sparse = j.sparse(j.kinds)
	for _, k := range j.kinds {
		horizon := k.Horizon(j.size())
		if horizon < j.x.Rounds {
			j.notes.Add(note.StartOnly.Of(k.Name).With(float64(horizon)))
		} else {
			horizon = 0
		}
		j.known.Estimators = append(j.known.Estimators, k.Within(horizon))
	}
	return nil
}
