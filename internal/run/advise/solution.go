package advise

import (
	"fmt"
	"reflect"
	"slices"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/note"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

// Solution is the scenario with a design in it.
type Solution struct {
	*model.Model
	// Kind is the one asked for, whatever stands for it in the model.
	Kind string

	problem Problem
	earlier note.List // of the steps that led to the model
}

type builder func(*scenario.Scenario, *model.Cache) (*model.Model, error)

// Draft solves the problem's own objective.
func (p Problem) Draft() (*Solution, error) {
	return p.solve(p.File.Tree.Get("objective"), model.Draft)
}

func (p Problem) check(tree setting.Value) (*scenario.Scenario, error) {
	p.File.Tree = tree
	return p.File.Check()
}

func (p Problem) model(tree setting.Value, build builder) (*model.Model, error) {
	s, err := p.check(tree)
	if err != nil {
		return nil, err
	}
	return build(s, p.cache)
}

func (p Problem) build(objective setting.Value, build builder) (_ *Solution, err error) {
	s := &Solution{Kind: objective.Get("kind").Text, problem: p}
	tree := p.File.Tree.With("objective", objective)
	if p.File.Continuous() {
		if tree, err = s.inContinuousTime(tree); err != nil {
			return nil, err
		}
	}
	if s.Model, err = p.model(tree, build); err != nil {
		return nil, err
	}
	return s, nil
}

// Design describes the solution.
func (s *Solution) Design() *result.Design {
	d := s.Model.Design()
	d.Kind = s.Kind
	d.Notes = append(s.notes(), d.Notes...)
	for _, n := range s.earlier {
		if !slices.ContainsFunc(d.Notes, func(other note.Note) bool { return reflect.DeepEqual(n, other) }) {
			d.Notes.Add(n)
		}
	}
	return d
}

func (s *Solution) notes() note.List {
	notes := slices.Clone(s.problem.Notes)
	if s.Net.PlacedBySeed() {
		notes.Add(note.SeededRegions.Of(fmt.Sprint(s.Seed)))
	}
	return notes
}

// Caveats says what the design rests on that its Tables do not carry.
func (s *Solution) Caveats() note.List {
	caveats := s.notes()
	for _, o := range s.problem.outside {
		caveats.Add(note.DesignedWith.Of(o.Key, o.Value.String()))
	}
	return caveats
}

// Tables returns what must replace the file's tables of the same names to give this model.
func (s *Solution) Tables() setting.Value {
	var tables setting.Value
	topology := s.Resolved.Get("topology")
	switch {
	case s.Topology.Continuous: // the file's objective may be one that this clock refuses
		return tables.With("objective", s.Resolved.Get("objective")).With("topology", topology)
	case !s.problem.SingleMix():
		topology = without(topology, "fit", "min_share").With("delays", setting.OfList(s.Net.Stages, scenario.PMFTable))
		return tables.With("topology", topology.With("target", scenario.PMFTable(s.Net.Wanted)))
	case isDefault(topology) && isDefault(s.problem.written):
		topology = setting.Value{}
	}
	return tables.With("objective", scenario.PMFTable(s.Net.Wanted)).With("topology", topology)
}

// isDefault reports whether a topology is what a file without one has.
func isDefault(topology setting.Value) bool {
	return topology.Kind == setting.Missing || len(topology.Fields) == 1 && topology.Get("kind").Text == scenario.Single
}
