// Package scenario reads scenario files, and reports all their faults at once.
// It opens no data file and solves no design.
package scenario

import (
	"cmp"
	"errors"
	"math"

	"mixsim/internal/config/attack"
	"mixsim/internal/config/setting"
	"mixsim/internal/core/part"
	"mixsim/internal/disk"
	"mixsim/internal/input/trace"
	"mixsim/internal/note"
)

// newestFormat is the newest version of the file's keys.
const newestFormat = 1

// The limits that docs/limits.md states.
const (
	MaxSenders   = 10_000_000
	MaxReceivers = 10_000_000
	maxNodes     = 10_000
	MaxLoad      = 100_000_000 // messages in a round
	maxTrials    = 1_000_000
)

var topKeys = []string{"name", "seed", "rounds", "duration", "trials"}

// Scenario is a checked file.
type Scenario struct {
	File       string
	Name       string
	Seed       int
	Rounds     int // 0 for all of a trace
	Trials     int
	Traffic    Traffic
	Profiles   Profiles
	Presence   Presence
	Delivery   Delivery
	Cover      *Cover
	Objective  *Delay
	Topology   Topology
	Estimators []*attack.Kind // nil for the default
	Targets    Targets
	Links      bool // an observer of every link joins the adversary at the edges
	Gateways   bool // the adversary sees each packet arrive in an inbox
	// Effort multiplies the budgets of the estimators that may get only the start of a run. It is 0 if it is not set.
	Effort float64
	// EveryPoint has the iterative estimators solved at every point of the curve.
	EveryPoint bool
	// Bound is the sweeps of the proof that bounds every adversary, BoundByBudget, or 0 for no proof.
	Bound int
	// Parts are those that a table has made by itself. The model makes those that need its users or its network.
	Parts part.List
	// Began, if set, replaces the default with the estimators that a stored run
	// or sweep began with.
	Began func(attack.Size) []*attack.Kind
	// Resolved has every key that was read, defaults included.
	Resolved setting.Value
	Notes    note.List
}

// Check reads the file. Its error joins every fault.
func (f File) Check() (*Scenario, error) {
	if v := f.Tree.Get("format"); v.Kind == setting.Int && v.Int > newestFormat {
		return nil, disk.TooNew(f.Path, int(v.Int), newestFormat)
	}
	s := &Scenario{File: f.Path}
	r := &reader{file: f, scenario: s}
	r.notes.AddInput(f.Warnings)
	f.Tree.Kind = setting.Table
	s.Resolved = r.within("", f.Tree, s.read)
	s.Notes = r.notes
	if len(r.faults) > 0 {
		return nil, errors.Join(r.faults...)
	}
	return s, nil
}

func (sc *Scenario) read(s *section) {
	s.whole("format", 1, newestFormat, setting.OfInt(newestFormat))
	sc.Name = s.label("name", setting.OfText(s.file.name()), "a name")
	sc.Seed = s.whole("seed", 0, math.MaxInt, setting.OfInt(1))
	replayed := s.in.Get("traffic", "kind").Text == recorded
	extent := s.either("rounds", "duration")
	if extent != "" || !replayed {
		// This keeps the key's place. Its value must wait for the round's length.
		s.take(cmp.Or(extent, "rounds"), required, `the number of rounds to observe, or a duration such as "30d"`)
	}
	sc.Trials = s.whole("trials", 1, maxTrials, setting.OfInt(1))
	if !s.table("traffic", sc.Traffic.read) {
		s.lack("traffic", `add a [traffic] table, such as kind = "poisson", senders = 100, rate = 5`)
	}
	if extent != "" {
		sc.Rounds = s.wholeRounds(extent, 1, trace.MaxRounds, required)
	}
	s.in = withDefault(s.in, "profiles", replayed, recorded)
	if !s.table("profiles", func(s *section) { readKind(s, profileKinds, &sc.Profiles) }) {
		s.lack("profiles", `add a [profiles] table, such as kind = "zipf", receivers = 100, friends = 10`)
	}
	s.table("presence", sc.readPresence)
	s.table("delivery", func(s *section) { readKind(s, deliveryKinds, &sc.Delivery) })
	s.table("cover", func(s *section) { sc.Cover = readCover(s) })
	s.table("objective", func(s *section) { sc.Objective = readDelay(s) })
	s.in = withDefault(s.in, "topology", sc.Objective != nil, "single")
	if !s.table("topology", sc.Topology.read) {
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
	if senders := sc.Traffic.Senders; senders > 0 && sc.Rounds > 0 && !replayed && sc.Targets.Count == 0 && sc.Targets.Names == nil {
		for _, d := range append(sc.Topology.delays(), sc.Objective) {
			if d != nil && d.suits != nil {
				if err := d.suits(senders, sc.Rounds); err != nil {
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
