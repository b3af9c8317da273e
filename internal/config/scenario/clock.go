package scenario

import (
	"math"

	"mixsim/delay"
	"mixsim/internal/config/setting"
	"mixsim/internal/core/law"
	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
)

const continuousClock = "continuous"

var anyTime = span{0, delay.MaxRounds, false}

// continuous looks ahead, since the clock settles what a delay means.
func (r *reader) continuous() bool { return r.file.Continuous() }

// Continuous reports whether the file asks for the continuous clock.
func (f File) Continuous() bool { return f.Tree.Get("topology", "clock").Text == continuousClock }

func (t *Topology) readClock(s *section) {
	if s.has("clock") {
		t.Continuous = s.choice("clock", []string{"rounds", continuousClock}, required) == continuousClock
	}
	switch {
	case !s.continuous():
	case s.scenario.Traffic.RoundMessages > 0:
		s.fault("clock", "threshold rounds have no length, so continuous time means nothing in them; replace traffic.round_messages with traffic.round, or remove this key")
	case s.file.Tree.Get("traffic", "round").Kind == setting.Missing:
		s.fault("clock", `the adversary at the edges still counts in rounds; set traffic.round, such as "100ms"`)
	case t.Delays == nil && t.Stages > 1 && s.scenario.Objective != nil:
		s.fault("clock", "nodes are fitted to an objective only in rounds; give topology.delay (n gamma delays of one scale add up to one with n times the mean and the shape), or remove this key")
	}
}

// needsRounds refuses under the continuous clock.
func (s *section) needsRounds(what, instead string) {
	if s.continuous() {
		s.fault("kind", `%s works round by round, which means nothing in continuous time; use %s, or topology.clock = "rounds"`, what, instead)
	}
}

// setLaw gives a delay its law, and the delay in rounds that the edges see.
func (d *Delay) setLaw(s *section, key string, l law.Law) {
	if reach := law.Reach(l, 1e-15); reach > delay.MaxRounds {
		s.fault(key, "this delay has a tail of %.3g rounds, past the limit of %s; shorten it, or use longer rounds", reach, text.Count(delay.MaxRounds))
		return
	}
	d.Law = l
	d.PMF = l.Lattice(1).Rounds()
}

func readExponential(s *section, d *Delay) {
	if mean, ok := s.rounds("mean", anyTime, required); ok {
		d.setMemoryless(s, "mean", mean, 1/(1+mean))
	}
	s.has("max")
}

// readLateExponential also takes a min. Cutting the shorter delays off a memoryless one only makes it later.
func readLateExponential(s *section, d *Delay) {
	// Where another kind is overridden, the file's min is that of a uniform delay, and is set aside.
	kind := s.in.Get("kind")
	if (!kind.Overrides || kind.Repeats || s.in.Get("min").Overrides) && s.has("min") {
		d.least = s.delayTime("min")
	}
	readExponential(s, d)
}

// setMemoryless makes the exponential delay or the geometric one, as the clock has it.
func (d *Delay) setMemoryless(s *section, key string, mean, alpha float64) {
	least := int(d.least)
	switch {
	case s.continuous():
		d.setGamma(s, key, law.Gamma(mean, 1).Later(d.least))
		return
	case s.has("max"):
		d.PMF = make(delay.PMF, 1+max(0, s.wholeRounds("max", least, delay.MaxRounds, required)-least))
		for k := range d.PMF {
			d.PMF[k] = math.Pow(1-alpha, float64(k))
		}
		d.PMF = delay.PMF(signal.Normalize(d.PMF)).Trim(1e-15)
	default:
		d.PMF = geometric(s, key, alpha)
	}
	if least+len(d.PMF) > delay.MaxRounds+1 {
		s.fault("min", "this puts the delay's tail past the limit of %s rounds; lower it, or use longer rounds", text.Count(delay.MaxRounds))
	} else if d.PMF != nil {
		d.PMF = append(make(delay.PMF, least), d.PMF...)
	}
}

func readGamma(s *section, d *Delay) {
	mean, hasMean := s.rounds("mean", anyTime, required)
	shape, hasShape := s.real("shape", span{0.1, 10_000, false}, required)
	if hasMean && hasShape {
		d.setGamma(s, "mean", law.Gamma(mean, shape))
	}
	s.has("max")
}

func (d *Delay) setGamma(s *section, key string, l law.Law) {
	if s.has("max") {
		most, ok := s.rounds("max", span{0, delay.MaxRounds, true}, required)
		if !ok {
			return
		}
		if most <= l.Least() {
			s.fault("max", "this is not above min; raise it, or lower min")
			return
		}
		if l.Beyond(most) > 0.9 {
			s.fault("max", "this cuts off over 90%% of the delays; raise it, or lower the mean")
			return
		}
		l = l.Cut(most)
	}
	d.setLaw(s, key, l)
}

// delayTime reads a time that is whole rounds unless the clock is continuous.
func (s *section) delayTime(key string) float64 {
	if !s.continuous() {
		return float64(s.wholeRounds(key, 0, delay.MaxRounds, required))
	}
	if time, ok := s.rounds(key, anyTime, required); ok {
		return time
	}
	return 1 // harmless, also in a cycle
}

func (d *Delay) setUniform(s *section, least, most float64) {
	if s.continuous() {
		d.setLaw(s, "kind", law.Uniform(least, most))
	} else {
		d.PMF = delay.Uniform(int(least), int(most))
	}
}
