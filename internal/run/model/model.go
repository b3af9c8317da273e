// Package model turns a scenario into things that can run: it reads the data
// files, solves the designs, and refuses what would not fit the machine.
package model

import (
	"fmt"
	"math"
	"sync"

	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/machine"
	"mixsim/sim"
	"mixsim/topology"
	"mixsim/traffic"
)

// Model is ready to run, and never changes.
type Model struct {
	// Scenario is a copy, with its rounds, estimators and notes completed.
	scenario.Scenario
	// Senders, Rates and Truth are those of the targets, if there is a Crowd.
	Senders, Receivers []string
	Rates              []float64 // μ, of real messages
	Truth              *traffic.Profiles
	Sharpness          []float64 // by column of X
	Crowd              *Crowd    // or nil
	// The dummies that each sender sends and each receiver gets in a round, or nil.
	SenderDummies, NetworkDummies []float64
	Recording                     *Recording // nil for synthetic traffic

	Wanted   delay.PMF // nil without an objective
	Achieved delay.PMF // nil for a network with a pool
	// Experienced is Achieved after the wait for a stream's slot, or nil where that has no formula.
	Experienced delay.PMF
	Stages      []delay.PMF
	Graph       topology.Graph
	Network     sim.Network // under the round clock

	Settings setting.Value     // Resolved, with the rounds and the estimators
	Hashes   map[string]string // of the data files, by the table that names each
	Memory   float64           // the bytes that a run needs, roughly
	// Light says that the estimates are so small that it pays to make several
	// at once, for several milestones.
	Light bool

	clientCover
	deployment
	given  *scenario.Scenario
	room   float64 // the memory that a run may take
	load   float64
	fitted bool // some delay is, to the traffic
	cache  *Cache
	looks  []int     // if set, the milestones
	rough  delay.PMF // Achieved, or a guess that is good enough to plan with
}

// Cache lets models share the files that they read and the problems that they
// solve. The zero value is ready, and safe for concurrent use.
type Cache struct{ entries sync.Map }

// remember returns what find returned when it was first asked for this key.
func remember[T any](c *Cache, key string, find func() (T, error)) (T, error) {
	once, _ := c.entries.LoadOrStore(fmt.Sprintf("%T %s", find, key), sync.OnceValues(find))
	return once.(func() (T, error))()
}

// Build prepares a run. Its errors are faults.
func Build(s *scenario.Scenario, c *Cache) (*Model, error) { return build(s, c, machine.Memory()) }

// Draft is Build for a model that need not fit in memory, since it will not run here.
func Draft(s *scenario.Scenario, c *Cache) (*Model, error) { return build(s, c, math.Inf(1)) }

func build(s *scenario.Scenario, c *Cache, room float64) (*Model, error) {
	m := &Model{Scenario: *s, given: s, room: room, Hashes: map[string]string{}, cache: c, rough: delay.Fixed(0)}
	// The first plan refuses a hopeless size before any slow step.
	for _, step := range []func() error{
		m.findSenders, m.findReceivers, m.chooseTargets, m.chooseEstimators, m.plan,
		m.drawProfiles, m.addCover, m.focus, m.buildNetwork, m.addSlotWait, m.chooseEstimators, m.plan,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	m.warnOfLeftOut()
	m.Settings = s.Resolved
	if s.Resolved.Get("duration").Kind == setting.Missing && s.Resolved.Get("rounds").Kind != setting.Text { // a time stays as it was written
		m.Settings = m.Settings.With("rounds", setting.OfInt(m.Rounds))
	}
	m.Settings = m.Settings.With("adversary", s.Resolved.Get("adversary").With("estimators", setting.OfList(attack.Names(m.Estimators), setting.OfText)))
	return m, nil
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
	for table, hash := range hashes {
		resolved = scenario.WithFile(resolved, table, setting.OfText("SHA-256 "+hash[:min(len(hash), 32)]))
	}
	return resolved
}

// Identity is the package's Identity for this model.
func (m *Model) Identity() setting.Value { return Identity(m.Settings, m.Hashes) }
