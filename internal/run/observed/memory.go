package observed

import (
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/note"
)

func (j *Job) size() attack.Size {
	return attack.Size{Senders: j.known.Senders, Receivers: j.known.Receivers, Rounds: j.x.Rounds, Messages: float64(max(j.x.Messages, j.y.Messages)), Delay: j.known.Delay}
}

// bytes is a run's estimate without its network, truth and convergence curve.
func (j *Job) bytes(kinds []*attack.Kind) float64 {
	sums := slices.ContainsFunc(kinds, (*attack.Kind).Dense)
	return 30e6 + 1.25*j.size().Bytes(kinds, attack.Observer{Sums: sums, Sparse: !sums, MayLackRank: true})
}

// plan settles the default estimators, and refuses a job that would not fit.
func (j *Job) plan() error {
	if j.kinds == nil {
		j.kinds = attack.Fitting(j.size(), func(kinds []*attack.Kind) bool { return j.bytes(kinds) <= j.room })
		if len(j.kinds) < len(attack.Kinds) {
			j.notes.Add(note.AttackLeftOut)
		}
	}
	if need := j.bytes(j.kinds); need > j.room {
		return fault.New(j.x.Path, "", "with %s and %s, the attack would need %s of memory, and %s is available; keep fewer of them, run fewer --estimators, or check that the rounds are rows and not columns",
			text.Counted(j.known.Senders, "sender"), text.Counted(j.known.Receivers, "receiver"), machine.Bytes(need), machine.Bytes(j.room))
	}
	j.known.Sparse = !slices.ContainsFunc(j.kinds, (*attack.Kind).Dense)
	for _, k := range j.kinds {
		j.known.Estimators = append(j.known.Estimators, k.Estimator)
	}
	return nil
}
