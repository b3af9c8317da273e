// Package model turns a scenario into things that can run: it reads the data
// files, solves the designs, and refuses what would not fit the machine.
package model

import (
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/core/part"
	"mixsim/internal/fault"
	"mixsim/internal/note"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
)

// Model is ready to run, and never changes.
type Model struct {
	// Scenario is as it was read. These three are its fields of the same names, with all that it left open settled.
	scenario.Scenario
	Rounds     int
	Estimators []*attack.Kind
	Notes      note.List

	Users  *Users
	Scored *Scored
	Net    *Network
	// Parts has all that is added to Poisson senders who write through independent delays.
	Parts part.List

	// Horizons has, for each estimator that gets only the start of the run, those rounds.
	Horizons map[string]int

	// Proof is nil unless a bound is wanted and exists.
	Proof *Proof

	Settings setting.Value     // Resolved, with the rounds and the estimators
	Hashes   map[string]string // of the data files, by the table that names each
	Memory   float64           // the bytes that a run needs, roughly

	cover    *cover
	prices   attack.Prices
	lonePool *scenario.Node   // the network's only node, if X tells what that releases
	looks    map[string][]int // if set, the milestones by estimator
	room     float64          // the memory that a run may take
	cache    *Cache
}

// The streams that belong to no trial.
const (
	pilotTrial  = -1
	designTrial = -2
)

// Stream returns the seed of one purpose in one trial.
func (m *Model) Stream(purpose string, trial int) uint64 {
	return rng.Derive(uint64(m.Seed), purpose, trial)
}

// Load returns the mean number of packets that enter in a round, dummies included.
func (m *Model) Load() float64 { return m.realLoad() + m.cover.load }

// realLoad is the part of Load that carries messages.
func (m *Model) realLoad() float64 { return m.Users.load * float64(m.Traffic.Packets) }

// peakLoad is Load while everyone is online.
func (m *Model) peakLoad() float64 {
	if m.Users.online == nil || m.Users.Recording != nil {
		return m.realLoad() + signal.Sum(m.cover.senders)
	}
	return signal.Sum(m.Users.writing) + signal.Sum(m.cover.senders)
}

func (m *Model) fault(key, format string, args ...any) error {
	return fault.New(m.File, key, format, args...)
}

// Identity is what a run that continues another must share with it: the keys
// that shape a trial, with each data file's hash in place of its name.
func Identity(resolved setting.Value, hashes map[string]string) setting.Value {
	for _, key := range []string{"format", "name", "rounds", "duration", "trials"} {
		resolved = resolved.With(key, setting.Value{})
	}
	if adversary := resolved.Get("adversary"); adversary.Get("effort").Float == 1 { // as a run with the default estimators records
		resolved = resolved.With("adversary", adversary.With("effort", setting.Value{}))
	}
	for table, hash := range hashes {
		resolved = scenario.WithFile(resolved, table, setting.OfText("SHA-256 "+hash[:min(len(hash), 32)]))
	}
	return resolved
}

// Identity is the package's Identity for this model.
func (m *Model) Identity() setting.Value { return Identity(m.Settings, m.Hashes) }
