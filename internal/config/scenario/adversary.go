package scenario

import (
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"mixsim/internal/config/attack"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

// Targets are the senders whom the adversary estimates: the most active so
// many, or those named. The zero value is everyone.
type Targets struct {
	Count int
	Names []string
}

func (sc *Scenario) readAdversary(s *section) {
	if s.has("estimators") {
		sc.readEstimators(s)
	}
	if s.has("targets") {
		sc.Targets.read(s)
	}
	sc.Links = s.flag("links")
	sc.Gateways = s.flag("gateways")
	sc.EveryPoint = s.flag("every_point")
	if s.has("bound") {
		sc.readBound(s)
	}
	if s.has("effort") {
		sc.Effort, _ = s.real("effort", span{0, 1e6, true}, required)
	}
	for _, k := range sc.Estimators {
		if k.Links && !sc.Links {
			s.fault("estimators", "%s needs to see every link; set adversary.links = true, or remove it", k.Name)
		}
	}
}

// BoundByBudget stands for as many sweeps as the budget allows.
const BoundByBudget = -1

func (sc *Scenario) readBound(s *section) {
	const mostSweeps = 1e9
	switch v, _ := s.take("bound", required, ""); {
	case v.Kind == setting.Bool && v.Int == 1:
		sc.Bound = BoundByBudget
	case v.Kind == setting.Bool:
	case v.Number() && v.Float >= 1 && v.Float <= mostSweeps && v.Float == math.Trunc(v.Float):
		sc.Bound = int(v.Float)
	default:
		s.wrong("bound", v, "true, false or a whole number of sweeps from 1 to "+text.Count(int(mostSweeps)))
	}
}

func (sc *Scenario) readEstimators(s *section) {
	const want = `a list such as ["lsda", "constrained"]`
	v, _ := s.take("estimators", required, want)
	if v.Kind == setting.Text {
		v.List = []setting.Value{v}
	}
	if len(v.List) == 0 {
		s.wrong("estimators", v, want)
	}
	var chosen []string
	for _, item := range v.List {
		if !slices.Contains(attack.Names(attack.Kinds), item.Text) {
			s.fault("estimators", "%s is unknown; %s", text.Quote(item.Word()), fault.Choose(item.Text, attack.Names(attack.Kinds)))
		}
		chosen = append(chosen, item.Text)
	}
	sc.Estimators = attack.Named(chosen)
}

func (t *Targets) read(s *section) {
	const want = `a number of senders, or a list of their names such as ["ann", "bob"]`
	if s.in.Get("targets").Number() {
		t.Count = s.whole("targets", 1, MaxSenders, required)
		return
	}
	v, _ := s.take("targets", required, want)
	if len(v.List) == 0 {
		s.wrong("targets", v, want)
	}
	for _, item := range v.List {
		if item.Kind != setting.Text && item.Kind != setting.Int {
			s.wrong("targets", item, want)
		}
		t.Names = append(t.Names, norm.NFC.String(item.Word()))
	}
}
