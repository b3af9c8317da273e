package scenario

import (
	"mixsim/delay"
	"mixsim/design"
	"mixsim/internal/config/setting"
)

// The kinds of delay that a solver finds.
const (
	Spread    = "long-term-spread"
	Sharp     = "long-term-sharp"
	ShortTerm = "short-term"
	Optimal   = "optimal"
)

// DelayKinds lists every kind of delay.
var DelayKinds = []string{"pmf", "fixed", "uniform", "geometric", Spread, Sharp, ShortTerm, Optimal}

// Delay is a distribution, or the problem whose answer is one.
type Delay struct {
	Key      string // where the file has it
	Kind     string
	PMF      delay.PMF // nil for a design
	Mean     float64
	Coloring []float64
}

func readDelay(s *section) *Delay {
	d := &Delay{Key: s.path, Kind: s.kindOf(DelayKinds, required, "values rounds min max alpha mean coloring")}
	switch d.Kind {
	case "pmf":
		if d.PMF = s.reals("values", span{0, 1, false}, false); d.PMF != nil {
			if err := d.PMF.Check(); err != nil {
				s.fault("values", "%v; correct the list", err)
				d.PMF = nil
			}
		}
	case "fixed":
		d.PMF = delay.Fixed(s.whole("rounds", 0, delay.MaxRounds, required))
	case "uniform":
		least, most := s.whole("min", 0, delay.MaxRounds, required), s.whole("max", 0, delay.MaxRounds, required)
		if least <= most {
			d.PMF = delay.Uniform(least, most)
		} else if s.has("max") {
			s.fault("min", "%d is above max; swap them", least)
		}
	case "geometric":
		switch s.either("alpha", "mean") {
		case "alpha":
			_, d.PMF = readAlpha(s)
		case "mean":
			if mean, ok := s.real("mean", span{0, delay.MaxRounds, false}, required); ok {
				d.PMF = geometric(s, "mean", 1/(1+mean))
			}
		default:
			s.lack("mean", "give the mean delay in rounds, or alpha")
		}
	case Spread, Sharp, ShortTerm, Optimal:
		d.Mean, _ = s.real("mean", span{0, design.MaxMean, false}, required)
		if (d.Kind == Spread || d.Kind == Sharp) && s.has("coloring") {
			d.Coloring = s.reals("coloring", span{-1e9, 1e9, false}, false)
			if _, err := design.Spread(0, d.Coloring); err != nil {
				s.fault("coloring", "%v", err)
			}
		}
	}
	return d
}

func readAlpha(s *section) (float64, delay.PMF) {
	alpha, ok := s.real("alpha", span{0, 1, true}, required)
	if !ok {
		return alpha, nil
	}
	return alpha, geometric(s, "alpha", alpha)
}

func geometric(s *section, key string, alpha float64) delay.PMF {
	d, err := delay.Geometric(alpha)
	if err != nil {
		s.fault(key, "%v; use longer rounds and a mean of at most 2,800", err)
	}
	return d
}

// PMFTable returns the table that stands for a distribution.
func PMFTable(d delay.PMF) setting.Value {
	return setting.Value{}.With("kind", setting.OfText("pmf")).With("values", setting.OfList(d, setting.OfFloat))
}
