package scenario

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/design"
	"mixsim/internal/config/setting"
	"mixsim/internal/core/law"
	"mixsim/internal/note"
)

var plainDelays = []kind[Delay]{
	{"pmf", "values", readPMF},
	{"fixed", "rounds", readFixed},
	{"uniform", "min max", readUniform},
	{"exponential", "mean min max", readLateExponential},
	{"gamma", "mean shape max", readGamma},
	{"histogram", "step values", readHistogram},
}

var designs = []kind[Delay]{
	{"long-term-spread", "mean coloring", longTerm(design.Spread)},
	{"long-term-sharp", "mean coloring", longTerm(design.Sharp)},
	{"short-term", "mean", readShortTerm},
	{"optimal", "mean", readOptimal},
}

// budgetDelays are those that a mean alone settles.
var budgetDelays = slices.Concat([]kind[Delay]{{"geometric", "alpha mean max", readGeometric}}, designs)

var delayKinds = slices.Concat(plainDelays, budgetDelays)

// BudgetDelays names the kinds of delay that a mean alone settles.
func BudgetDelays() []string { return names(budgetDelays) }

// NeedsRounds reports whether the continuous clock refuses a kind of delay.
func NeedsRounds(kind string) bool { return kind == "pmf" || slices.Contains(names(designs), kind) }

// Delay is a distribution, or the problem whose answer is one.
type Delay struct {
	Key   string // where the file has it
	Kind  string
	PMF   delay.PMF // nil for a design
	Law   law.Law   // under the continuous clock
	least float64   // of an exponential one

	// Solve finds a design. Its answer depends on its keys and on what it Uses.
	Solve    func(Facts) (design.Design, error)
	Uses     Use
	Mean     float64
	Coloring []float64
	// suits, if set, finds a fault in the extent of a run without solving.
	suits func(senders, rounds int) error
}

// Use says how much of the Facts a design depends on.
type Use int

// Each includes the one before.
const (
	UsesNothing Use = iota
	UsesExtent      // the senders and the rounds
	UsesTraffic
)

// Facts is what a design may know of the run that it is for.
type Facts struct {
	Rounds           int
	Rates, Sharpness []float64 // by sender
	Counts           func() (*mat.Dense, error)
}

const continuousDelays = "exponential, gamma, uniform, fixed or a histogram, which `mixsim design --toml` prints"

func readDelay(s *section) *Delay {
	d := &Delay{Key: s.path}
	d.Kind = readKind(s, delayKinds, d)
	if d.Solve != nil {
		s.needsRounds("a design", continuousDelays)
	}
	return d
}

func readPMF(s *section, d *Delay) {
	s.needsRounds("a pmf", continuousDelays)
	d.PMF = readChances(s)
}

func readHistogram(s *section, d *Delay) {
	step, hasStep := s.rounds("step", span{0, delay.MaxRounds, true}, required)
	if values := readChances(s); hasStep && values != nil {
		d.setLaw(s, "step", law.Binned(step, values))
	}
}

// readChances is nil on a fault.
func readChances(s *section) delay.PMF {
	values := delay.PMF(s.reals("values", span{0, 1, false}))
	if values == nil {
		return nil
	}
	if err := values.Check(); err != nil {
		s.fault("values", "%v; correct the list", err)
		return nil
	}
	return values
}

func readFixed(s *section, d *Delay) {
	time := s.delayTime("rounds")
	d.setUniform(s, time, time)
}

func readUniform(s *section, d *Delay) {
	faults := len(s.faults)
	least := s.delayTime("min")
	most := s.delayTime("max")
	if least <= most {
		d.setUniform(s, least, most)
	} else if s.has("max") && len(s.faults) == faults {
		s.fault("min", "%s is above max; swap them", s.in.Get("min"))
	}
}

func readGeometric(s *section, d *Delay) {
	switch s.either("alpha", "mean") {
	case "alpha":
		if alpha, ok := s.real("alpha", span{0, 1, true}, required); ok {
			d.setMemoryless(s, "alpha", (1-alpha)/alpha, alpha)
		}
	case "mean":
		readExponential(s, d)
	default:
		s.lack("mean", "give the mean delay, or alpha")
	}
	s.has("max")
	if s.continuous() {
		s.notes.Add(note.GeometricInTime.Of(d.Key))
	}
}

func readBudget(s *section, d *Delay) {
	d.Mean, _ = s.rounds("mean", span{0, design.MaxMean, false}, required)
}

func longTerm(solve func(mean float64, coloring []float64) (design.Design, error)) func(*section, *Delay) {
	return func(s *section, d *Delay) {
		readBudget(s, d)
		d.Solve = func(Facts) (design.Design, error) { return solve(d.Mean, d.Coloring) }
		if !s.has("coloring") {
			return
		}
		d.Coloring = s.reals("coloring", span{-1e9, 1e9, false})
		if _, err := design.Spread(0, d.Coloring); err != nil {
			s.fault("coloring", "%v", err)
		}
	}
}

func readShortTerm(s *section, d *Delay) {
	readBudget(s, d)
	d.Uses = UsesExtent
	d.Solve = func(f Facts) (design.Design, error) { return design.ShortTerm(d.Mean, len(f.Rates), f.Rounds) }
	d.suits = func(senders, rounds int) error {
		_, err := design.ShortTerm(0, senders, rounds)
		return err
	}
}

func readOptimal(s *section, d *Delay) {
	readBudget(s, d)
	d.Uses = UsesTraffic
	d.Solve = func(f Facts) (design.Design, error) {
		x, err := f.Counts()
		if err != nil {
			return design.Design{}, err
		}
		return design.Optimal(d.Mean, x, f.Rates, f.Sharpness)
	}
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
