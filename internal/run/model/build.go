package model

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/core/part"
	"mixsim/internal/machine"
	"mixsim/internal/note"
)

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

// builder fills a model in, step by step.
type builder struct{ *Model }

func build(s *scenario.Scenario, c *Cache, room float64) (*Model, error) {
	b := builder{&Model{
		Scenario: *s, Rounds: s.Rounds, Notes: s.Notes, Hashes: map[string]string{}, Horizons: map[string]int{}, room: room, cache: c,
		Users: new(Users), Scored: new(Scored), cover: new(cover),
		Net: &Network{topology: &s.Topology, objective: s.Objective, round: s.Traffic.Round.Seconds(), rough: delay.Fixed(0)},
	}}
	b.Net.assumed = b.Net.rough
	// The first plan refuses a hopeless size before any slow step.
	for _, step := range []func() error{
		b.findSenders, b.countPackets, b.findReceivers, b.findPresence, b.chooseTargets, b.refuseTheHopeless,
		b.drawProfiles, b.addCover, b.checkInboxes, b.scoreTargets, b.buildNetwork, b.listParts, b.addWaits,
		b.priceReplays, b.planProof, b.settle,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return b.Model, nil
}

func (b builder) refuseTheHopeless() error {
	_, err := b.fittingPlan()
	return err
}

// listParts puts first those whose reasons weigh most where a formula fails.
func (b builder) listParts() error {
	before := slices.DeleteFunc(slices.Clone(b.Scenario.Parts), func(p part.Part) bool { return !p.BeforeCover })
	after := slices.DeleteFunc(slices.Clone(b.Scenario.Parts), func(p part.Part) bool { return p.BeforeCover })
	b.Parts = slices.Concat(
		b.recipientParts(), b.presenceParts(), b.packetParts(), before, b.coverParts(), b.deliveryParts(), b.senderParts(),
		b.guardParts(), b.linkParts(), after)
	b.Parts = slices.Concat(b.poolParts(), b.Parts) // a pool's formulas depend on the other parts
	return nil
}

// settle chooses the estimators, and records all that the scenario left open.
func (b builder) settle() error {
	p, err := b.fittingPlan()
	if err != nil {
		return err
	}
	b.Estimators, b.Memory = p.estimators, p.bytes(p.mayLackRank())
	if !p.HasSums() {
		tooLarge := part.Part{Name: "this size", Holds: part.Delay, Why: note.NoSums}
		b.Parts = append(b.Parts, tooLarge)
	}
	for _, k := range b.Estimators {
		if horizon := k.Horizon(p.size()); horizon < b.Rounds {
			b.Horizons[k.Name] = horizon
		}
	}
	b.noteWhatCountsHide()
	names := attack.Names(b.Estimators)
	if others := attack.Others(names, b.Links); others != nil && b.Scenario.Estimators == nil && b.Began == nil {
		b.Notes.Add(note.EstimatorsLeftOut.Of(others...))
	}
	b.Settings = b.Resolved
	// A time stays as it was written.
	if b.Resolved.Get("duration").Kind == setting.Missing && b.Resolved.Get("rounds").Kind != setting.Text {
		b.Settings = b.Settings.With("rounds", setting.OfInt(b.Rounds))
	}
	adversary := b.Resolved.Get("adversary").With("estimators", setting.OfList(names, setting.OfText))
	if b.Effort == 0 && b.Horizons["likelihood"] > 0 { // which the named estimators alone would not limit
		adversary = adversary.With("effort", setting.OfInt(1))
	}
	b.Settings = b.Settings.With("adversary", adversary)
	return nil
}

// noteWhatCountsHide owns up to what only the estimators that are Replayed use.
func (b builder) noteWhatCountsHide() {
	const fewSlots = 2 // in a round, which then still shows the gaps between them
	n, c := b.Net, b.cover
	replayed := slices.ContainsFunc(b.Estimators, func(k *attack.Kind) bool { return k.Replayed })
	if c.slots != nil && !b.hidesAll() && slices.Max(c.slots) > fewSlots && (n.timed == nil || !replayed) {
		b.Notes.Add(note.SlotsHidden.With(slices.Max(c.slots)))
	}
	if replayed || b.hidesAll() {
		return
	}
	if c.home != nil {
		b.Notes.Add(note.ExpectedLoops)
	}
	if n.timed != nil && b.Users.unevenMoments() {
		b.Notes.Add(note.UnevenMoments)
	}
	if n.timed != nil && n.transit.Spread() < 1 {
		b.Notes.Add(note.CoarseRounds.With(n.round, n.transit.Spread()*n.round))
	}
}
