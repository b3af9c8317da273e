package observed

import (
	"cmp"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/num/kernel"
)

func (j *Job) size() attack.Size {
	return attack.Size{Senders: j.known.Senders, Receivers: j.known.Receivers, Rounds: j.x.Rounds, Messages: float64(max(j.x.Messages, j.y.Messages)), Delay: j.known.Delay}
}

// bytes is a run's estimate without its network, truth and convergence curve.
func (j *Job) bytes() float64 {
	n, m := float64(j.known.Senders), float64(j.known.Receivers)
	lag, block := float64(len(j.known.Delay)), float64(kernel.Block(len(j.known.Delay)))
	windows := n*(6*lag+4*block+1200) + m*(block+800)
	kept, working := 0.0, 8*4*n*n // the null space of Z
	for _, k := range j.kinds {
		cost := k.Cost(j.size())
		kept += cost.Kept
		working = max(working, cost.Working)
	}
	return 30e6 + 1.25*(8*(3*n*n+2*n*m+windows)+kept+working)
}

// plan settles the default estimators, and refuses a job that would not fit.
func (j *Job) plan() error {
	if j.kinds == nil {
		j.kinds = attack.Defaults(j.size())
		bytes := func(k *attack.Kind) float64 {
			cost := k.Cost(j.size())
			return cost.Kept + cost.Working
		}
		for len(j.kinds) > 1 && j.bytes() > j.room {
			costliest := slices.MaxFunc(j.kinds, func(a, b *attack.Kind) int { return cmp.Compare(bytes(a), bytes(b)) })
			j.kinds = slices.DeleteFunc(j.kinds, func(k *attack.Kind) bool { return k == costliest })
		}
		if len(j.kinds) < len(attack.Kinds) {
			j.warn("At this size the default leaves estimators out, for the time or the memory. To choose yourself, use --estimators.")
		}
	}
	if need := j.bytes(); need > j.room {
		return fault.New(j.x.Path, "", "with %s and %s, the attack would need %s of memory, and %s is available; keep fewer of them, run fewer --estimators, or check that the rounds are rows and not columns",
			text.Counted(j.known.Senders, "sender"), text.Counted(j.known.Receivers, "receiver"), machine.Bytes(need), machine.Bytes(j.room))
	}
	for _, k := range j.kinds {
		j.known.Estimators = append(j.known.Estimators, k.Estimator)
	}
	return nil
}
