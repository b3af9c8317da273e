// Package part describes what a table of a scenario adds to a run. A model is a list of parts.
package part

import (
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/core/journey"
	"mixsim/internal/note"
	"mixsim/sim"
)

// Formulas is a set of those that predict a run.
type Formulas uint8

// The formulas.
const (
	Delay  Formulas = 1 << iota // the achieved delay
	Exact                       // the exact error of lsda
	Limits                      // its asymptotic and closed-form errors
	All    = Delay | Exact | Limits
)

// Part is one addition. Every field but Name is optional.
type Part struct {
	Name string // for people
	// Holds has the formulas that still hold with the part, so by default none does.
	// Why says what is wrong with the others, if the name alone does not.
	Holds Formulas
	Why   note.Note
	// Bytes is its memory.
	Bytes func(Flow) float64
	// Inform tells an adversary what it knows of the part. Everyone says that it keeps every sender apart, targets or not.
	Inform func(c *adversary.Config, everyone bool)

	// These make a trial's stages and tap, which checkpoints keep if they are journey.Stateful.
	Entry func(Trial) journey.Stage
	Exit  func(Trial) journey.ExitStage
	Tap   func(Trial) journey.Tap
	// BeforeCover puts Entry where only messages pass. Else it comes after the stream, the dummies and the loops.
	BeforeCover bool
	// Load gives the packets that leave Entry in a round, from those that enter it.
	Load func(entering float64) float64
	// Shortcut does in rounds what Entry does, on the engine's fast path, where no packet is spelt out.
	Shortcut func(Trial, sim.Source) sim.Source
}

// Flow counts packets: those of the fullest round, those inside the network, and those handled at once.
type Flow struct{ Load, InFlight, Block float64 }

// Trial is what a part may know of the trial that it joins.
type Trial struct {
	// Seed gives each purpose its own draws.
	Seed func(purpose string) uint64
	// Delay is the network's, as the adversary knows it. Only a tap gets it.
	Delay delay.PMF
}

// List has the parts in the order in which packets pass their stages.
type List []Part

// Hold reports whether every part says that the formulas hold.
func (l List) Hold(f Formulas) bool {
	return !slices.ContainsFunc(l, func(p Part) bool { return p.Holds&f != f })
}

// Doubt returns the note of the first part that ends the exact error, or else the first that any part has.
func (l List) Doubt() note.List {
	k := slices.IndexFunc(l, func(p Part) bool { return p.Holds&Exact == 0 })
	if k < 0 {
		k = slices.IndexFunc(l, func(p Part) bool { return p.Holds != All || p.Why.Code != "" })
	}
	switch {
	case k < 0:
		return nil
	case l[k].Why.Code != "":
		return note.List{l[k].Why}
	case l[k].Holds&Exact != 0:
		return note.List{note.NoLimits.Of(l[k].Name)}
	}
	return note.List{note.NoFormulaWith.Of(l[k].Name)}
}

// Inform is that of every part.
func (l List) Inform(c *adversary.Config, everyone bool) {
	for _, p := range l {
		if p.Inform != nil {
			p.Inform(c, everyone)
		}
	}
}

// NeedsPackets reports whether some entry stage has no shortcut.
func (l List) NeedsPackets() bool {
	return slices.ContainsFunc(l, func(p Part) bool { return p.Entry != nil && p.Shortcut == nil })
}

// Tapped reports whether some part has a tap.
func (l List) Tapped() bool { return slices.ContainsFunc(l, func(p Part) bool { return p.Tap != nil }) }
