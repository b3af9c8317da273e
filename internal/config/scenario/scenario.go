// Package scenario reads scenario files, and reports all their faults at once.
// It opens no data file and solves no design.
package scenario

import (
	"errors"
	"math"
	"slices"

	"mixsim/design"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/store/disk"
)

// newestFormat is the newest version of the file's keys.
const newestFormat = 1

// The limits that docs/limits.md states.
const (
	MaxSenders   = 100_000
	MaxReceivers = 1_000_000
	maxNodes     = 10_000
	MaxLoad      = 100_000_000 // messages in a round
	maxTrials    = 1_000_000
)

// Estimators names the adversaries, in the order in which results show them.
var Estimators = []string{"lsda", "clipped", "constrained", "sda"}

var topKeys = []string{"name", "seed", "rounds", "trials"}

// Scenario is a checked file.
type Scenario struct {
	File       string
	Name       string
	Seed       int
	Rounds     int // 0 for all of a trace
	Trials     int
	Traffic    Traffic
	Profiles   Profiles
	Cover      *Cover
	Objective  *Delay
	Topology   Topology
	Estimators []string // nil for the default
	// Resolved has every key that was read, defaults included.
	Resolved setting.Value
	Warnings []string
}

// Check reads the file. Its error joins every fault.
func (f File) Check() (*Scenario, error) {
	if v := f.Tree.Get("format"); v.Kind == setting.Int && v.Int > newestFormat {
		return nil, disk.TooNew(f.Path, int(v.Int), newestFormat)
	}
	r, s := &reader{file: f, warnings: slices.Clone(f.Warnings)}, &Scenario{File: f.Path}
	f.Tree.Kind = setting.Table
	s.Resolved = r.within("", f.Tree, s.read)
	s.Warnings = r.warnings
	if len(r.faults) > 0 {
		return nil, errors.Join(r.faults...)
	}
	return s, nil
}

func (sc *Scenario) read(s *section) {
	s.whole("format", 1, newestFormat, setting.OfInt(newestFormat))
	sc.Name = s.label("name", setting.OfText(s.file.name()), "a name")
	sc.Seed = s.whole("seed", 0, math.MaxInt, setting.OfInt(1))
	recorded := s.in.Get("traffic", "kind").Text == "trace"
	if s.has("rounds") || !recorded {
		sc.Rounds = s.whole("rounds", 1, trace.MaxRounds, required)
	}
	sc.Trials = s.whole("trials", 1, maxTrials, setting.OfInt(1))
	if !s.table("traffic", sc.Traffic.read) {
		s.lack("traffic", `add a [traffic] table, such as kind = "poisson", senders = 100, rate = 5`)
	}
	s.in = withDefault(s.in, "profiles", recorded, "trace")
	if !s.table("profiles", func(s *section) { sc.Profiles.read(s, sc.Traffic.Kind) }) {
		s.lack("profiles", `add a [profiles] table, such as kind = "zipf", receivers = 100, friends = 10`)
	}
	s.table("cover", func(s *section) { sc.Cover = readCover(s) })
	s.table("objective", func(s *section) { sc.Objective = readDelay(s) })
	s.in = withDefault(s.in, "topology", sc.Objective != nil, "single")
	if !s.table("topology", func(s *section) { sc.Topology.read(s, sc.Objective != nil) }) {
		s.lack("topology", `add a [topology] table, or an [objective] for a single mix to follow`)
	}
	s.table("adversary", sc.readAdversary)
	if s.has("sweep") { // the sweep command reads it
		for _, axis := range s.in.Get("sweep").Leaves() {
			if len(axis.Value.List) == 0 {
				s.wrong("sweep."+axis.Key, axis.Value, "a list of the values to try")
			}
		}
		if v := s.in.Get("sweep"); v.Kind != setting.Table {
			s.wrong("sweep", v, "a table of keys and lists")
		}
	}
	if senders := sc.Traffic.Senders; senders > 0 && sc.Rounds > 0 && !recorded {
		for _, d := range append(sc.Topology.delays(), sc.Objective) {
			if d != nil && d.Kind == ShortTerm {
				if _, err := design.ShortTerm(0, senders, sc.Rounds); err != nil {
					s.fault(d.Key, "%v", err)
				}
			}
		}
	}
}

func withDefault(in setting.Value, table string, applies bool, kind string) setting.Value {
	if !applies || in.Get(table).Kind != setting.Missing {
		return in
	}
	return in.With(table, setting.Value{}.With("kind", setting.OfText(kind)))
}

func (sc *Scenario) readAdversary(s *section) {
	if !s.has("estimators") {
		return
	}
	const want = `a list such as ["lsda", "constrained"]`
	v, _ := s.take("estimators", required, want)
	if v.Kind == setting.Text {
		v.List = []setting.Value{v}
	}
	if len(v.List) == 0 {
		s.wrong("estimators", v, want)
	}
	for _, item := range v.List {
		if !slices.Contains(Estimators, item.Text) {
			s.fault("estimators", "%s is unknown; %s", text.Quote(item.Word()), fault.Choose(item.Text, Estimators))
		}
	}
	sc.Estimators = slices.DeleteFunc(slices.Clone(Estimators), func(name string) bool {
		return !slices.ContainsFunc(v.List, func(item setting.Value) bool { return item.Text == name })
	})
}
