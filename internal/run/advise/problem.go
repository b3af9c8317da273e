// Package advise designs a delay for a scenario's own traffic and network, and
// chooses among the kinds by attacking each. What it judges is the scenario
// that a user gets by pasting the design.
package advise

import (
	"slices"
	"strings"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/note"
	"mixsim/internal/run/model"
)

// Problem is a scenario whose objective has the budget.
type Problem struct {
	File scenario.File
	// P99, unless nil, is the rounds within which 99% of the messages must arrive.
	P99 *float64
	// Notes say what the problem assumes, and what it does not keep of the file.
	Notes note.List

	cache   *model.Cache
	written setting.Value   // the file's own topology
	outside []setting.Field // the overrides that no pasted table carries
}

// stageCounts has the key that counts the stages, for each kind of topology that can be designed.
var stageCounts = map[string]string{scenario.Single: "", scenario.Cascade: "nodes", scenario.Stratified: "layers"}

// designedKeys are those of a topology that a design replaces.
var designedKeys = []string{"delay", "delays", "target"}

// NewProblem starts from a file as it was written. Pose makes it ready to solve.
func NewProblem(file scenario.File, cache *model.Cache) Problem {
	return Problem{File: file, cache: cache, written: file.Tree.Get("topology")}
}

func (p Problem) topology() setting.Value { return p.File.Tree.Get("topology") }

func (p *Problem) setTopology(t setting.Value) { p.File.Tree = p.File.Tree.With("topology", t) }

// SingleMix reports whether there are no stages to fit.
func (p Problem) SingleMix() bool { return p.topology().Get("kind").Text == scenario.Single }

// WithNetwork puts another kind of network in place of the file's, with the same clock, links and packets.
func (p Problem) WithNetwork(kind string) Problem {
	old := p.topology()
	if corrupt := old.Get("corrupt"); len(corrupt.List) > 0 || corrupt.Float > 0 {
		p.Notes.Add(note.CorruptDropped.Of(corrupt.String()))
	}
	if slices.ContainsFunc([]string{"weights", "routing", "guard"}, func(key string) bool { return old.Get(key).Kind != setting.Missing }) {
		p.Notes.Add(note.RoutesDropped)
	}
	p.setTopology(ofKind(kind).With("clock", old.Get("clock")).With("link", old.Get("link")).With("packet_bytes", old.Get("packet_bytes")))
	return p
}

// AsSingleMix gives up the file's network. The obstacle is the text of the fault, if a fit was tried.
func (p Problem) AsSingleMix(obstacle ...string) Problem {
	p.Notes.Add(note.SingleMix.Of(obstacle...))
	if slices.ContainsFunc(p.topology().Get("node").List, hasLatency) {
		p.Notes.Add(note.LatencyDropped)
	}
	return p.WithNetwork(scenario.Single)
}

func hasLatency(node setting.Value) bool {
	return node.Get("latency").Kind != setting.Missing || slices.ContainsFunc(node.Get("routes").List, hasLatency)
}

// Pose applies the overrides, and only then takes the delays out of the network, so that they are designed anew.
func (p Problem) Pose(overrides []setting.Field) (_ Problem, err error) {
	if p.File, err = p.File.With(overrides...); err != nil {
		return p, err
	}
	for _, o := range overrides {
		table, key, _ := strings.Cut(o.Key, ".")
		key, _, _ = strings.Cut(key, ".")
		if table != "objective" && table != "topology" {
			p.outside = append(p.outside, o)
		} else if table == "topology" && slices.Contains(designedKeys, key) {
			p.Notes.Add(note.OverrideUnused.Of(o.Key))
		}
	}
	t := p.topology()
	if t.Kind == setting.Missing || t.Kind == setting.Table && t.Get("kind").Kind == setting.Missing {
		t = t.With("kind", setting.OfText(scenario.Single))
	}
	kind := t.Get("kind").Text
	count, designable := stageCounts[kind]
	switch {
	case designable:
		if given := t.Get("delays").List; given != nil && count != "" && !t.Get(count).Overrides {
			t = t.With(count, setting.OfInt(len(given)))
		}
		p.setTopology(without(t, designedKeys...))
	case slices.Contains(scenario.TopologyKinds(), kind): // any other is a fault, which solving reports
		p = p.AsSingleMix()
	}
	return p, nil
}

func ofKind(kind string) setting.Value { return setting.Value{}.With("kind", setting.OfText(kind)) }

func without(table setting.Value, keys ...string) setting.Value {
	for _, key := range keys {
		table = table.With(key, setting.Value{})
	}
	return table
}
