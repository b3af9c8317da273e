// Package model turns a scenario into things that can run: it reads the data
// files, solves the designs, and refuses what would not fit the machine.
package model

import (
	"fmt"
	"slices"
	"sync"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/sim"
	"mixsim/topology"
	"mixsim/traffic"
)

// Model is ready to run, and never changes.
type Model struct {
	// Scenario is a copy, with its rounds, estimators and warnings completed.
	scenario.Scenario
	Senders, Receivers []string
	Rates              []float64 // μ, of real messages
	Truth              *traffic.Profiles
	Sharpness          []float64
	// The dummies that each sender sends and each receiver gets in a round, or nil.
	SenderDummies, NetworkDummies []float64
	Recording                     *Recording // nil for synthetic traffic

	Wanted   delay.PMF // nil without an objective
	Achieved delay.PMF // nil for a network with a pool
	Stages   []delay.PMF
	Graph    topology.Graph
	Network  sim.Network

	Settings setting.Value     // Resolved, with the rounds and the estimators
	Hashes   map[string]string // of the data files, by the table that names each
	Memory   float64           // the bytes that a run needs, roughly

	cache *Cache
	rough delay.PMF // Achieved, or a guess that is good enough to plan with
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
func Build(s *scenario.Scenario, c *Cache) (*Model, error) { return build(s, c, true) }

// Draft is Build for a model that need not fit in memory, since it will not run.
func Draft(s *scenario.Scenario, c *Cache) (*Model, error) { return build(s, c, false) }

func build(s *scenario.Scenario, c *Cache, mustFit bool) (*Model, error) {
	m := &Model{Scenario: *s, Hashes: map[string]string{}, cache: c, rough: delay.Fixed(0)}
	m.Warnings = slices.Clone(s.Warnings)
	fit := func() error { return m.plan(mustFit) }
	// The first fit refuses a hopeless size before any slow step.
	for _, step := range []func() error{m.findSenders, m.findReceivers, m.chooseEstimators, fit, m.drawProfiles, m.addCover, m.buildNetwork, fit} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	m.Settings = s.Resolved.With("rounds", setting.OfInt(m.Rounds)).
		With("adversary", setting.Value{}.With("estimators", setting.OfList(attack.Names(m.Estimators), setting.OfText)))
	return m, nil
}

func (m *Model) chooseEstimators() error {
	if m.Estimators != nil {
		return nil
	}
	m.Estimators = attack.Defaults(m.size())
	if !slices.ContainsFunc(m.Estimators, func(k *attack.Kind) bool { return k.Slow }) {
		m.warn("At this size (senders² × receivers above %.0e) the default adversaries are lsda and clipped. The constrained one is slower and may learn more; name it in adversary.estimators to run it.", attack.SmallWork)
	}
	return nil
}

func (m *Model) size() attack.Size {
	return attack.Size{Senders: len(m.Senders), Receivers: len(m.Receivers)}
}

func (m *Model) warn(format string, args ...any) {
	m.Warnings = append(m.Warnings, fmt.Sprintf(format, args...))
}

func (m *Model) fault(key, format string, args ...any) error {
	return fault.New(m.File, key, format, args...)
}

// Adversary returns what an adversary who takes the delay for d knows.
func (m *Model) Adversary(d delay.PMF) adversary.Config {
	c := adversary.Config{Senders: len(m.Senders), Receivers: len(m.Receivers), Delay: d, Dummies: m.NetworkDummies}
	for i, dummies := range m.SenderDummies {
		share := 1.0
		if dummies > 0 {
			share = m.Rates[i] / (m.Rates[i] + dummies)
		}
		c.Real = append(c.Real, share)
	}
	for _, k := range m.Estimators {
		c.Estimators = append(c.Estimators, k.Estimator)
	}
	if m.HasExact() {
		c.Sharpness = m.Sharpness
	}
	return c
}

// Identity is what a run that continues another must share with it: the keys
// that shape a trial, with each data file's hash in place of its name.
func Identity(resolved setting.Value, hashes map[string]string) setting.Value {
	for _, key := range []string{"format", "name", "rounds", "trials"} {
		resolved = resolved.With(key, setting.Value{})
	}
	for table, hash := range hashes {
		resolved = resolved.With(table, resolved.Get(table).With("file", setting.OfText("SHA-256 "+hash[:min(len(hash), 32)])))
	}
	return resolved
}

// Identity is the package's Identity for this model.
func (m *Model) Identity() setting.Value { return Identity(m.Settings, m.Hashes) }
