// Package sweep runs a grid of scenarios into one folder.
//
// A point's file is named by what it computes, not by its place in a grid. So
// the same command again, or a larger grid, finds whatever is already done.
package sweep

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/run/model"
)

const maxPoints = 100_000

// Grid is a scenario with every combination of some keys' values.
type Grid struct {
	file     scenario.File
	axes     []setting.Field
	hashes   hashes
	defaults defaults
	Points   []Point
}

// Point is one scenario to run.
type Point struct {
	ID       string // of everything but the number of trials
	Label    string
	Scenario *scenario.Scenario
}

// name is that of the point's files.
func (p Point) name() string { return fmt.Sprintf("%s-%d", p.ID, p.Scenario.Trials) }

// hashes remembers the hashes of data files, by path.
type hashes map[string]string

func (h hashes) identify(s *scenario.Scenario) (id string, err error) {
	inputs := map[string]string{}
	for _, in := range s.Inputs() {
		if h[in.Path] == "" {
			if h[in.Path], err = text.Hash(in.Path); err != nil {
				return "", err
			}
		}
		inputs[in.Table] = h[in.Path]
	}
	// Sorted keys keep a point's name whatever order a later release reads them in.
	var keys []string
	for _, leaf := range model.Identity(s.Resolved, inputs).With("rounds", setting.OfInt(s.Rounds)).Leaves() {
		keys = append(keys, leaf.Key+"="+leaf.Value.String())
	}
	slices.Sort(keys)
	return fmt.Sprintf("%.10x", sha256.Sum256(fmt.Appendf(nil, "%q", keys))), nil
}

// NewGrid checks the keys of every point. The file's [sweep] table gives axes,
// unless a key is set; varied adds others or replaces them.
func NewGrid(file scenario.File, set, varied []setting.Field) (*Grid, error) {
	axes := setting.Value{Kind: setting.Table, Fields: file.Tree.Get("sweep").Leaves()}
	for _, f := range set {
		axes = axes.With(f.Key, setting.Value{})
	}
	for i, f := range varied {
		if slices.ContainsFunc(varied[:i], func(other setting.Field) bool { return other.Key == f.Key }) {
			return nil, fault.New("", "--vary "+f.Key, "this key is varied twice; list all its values in one flag")
		}
		axes = axes.With(f.Key, f.Value)
	}
	if len(axes.Fields) == 0 {
		return nil, fault.New(file.Path, "sweep", "nothing is varied; add --vary KEY=A,B,C or a [sweep] table")
	}
	size := 1.0
	for _, axis := range axes.Fields {
		size *= float64(len(axis.Value.List))
		if size == 0 {
			return nil, fault.New(file.Path, "sweep."+axis.Key, "this has no values; give a list, such as [1, 2, 4]")
		}
	}
	if size > maxPoints {
		return nil, fault.New(file.Path, "sweep", "the grid has %s points, past the limit of %s; vary fewer keys or values", text.Number(size), text.Count(maxPoints))
	}
	file.Tree = file.Tree.With("sweep", setting.Value{})
	g := &Grid{file: file, axes: axes.Fields, hashes: hashes{}, defaults: matchingDefaults}
	var faults faultList
	for i := range int(size) {
		values := valuesAt(g.axes, i)
		p := Point{Label: values.Label()}
		varied, err := file.With(values.Fields...)
		if err == nil {
			p.Scenario, err = varied.Check()
		}
		if err == nil {
			p.ID, err = g.hashes.identify(p.Scenario)
		}
		faults.add(p, err)
		g.Points = append(g.Points, p)
	}
	if err := faults.join(); err != nil {
		return nil, err
	}
	for k := range g.axes {
		g.dropRepeats(k)
	}
	return g, nil
}

// dropRepeats takes from axis k each value that gives the same scenarios as an
// earlier one. Spelling cannot tell: 2 and 2.0 are one mean, but two names.
func (g *Grid) dropRepeats(k int) {
	values, stride := g.axes[k].Value.List, 1
	for _, axis := range g.axes[k+1:] {
		stride *= len(axis.Value.List)
	}
	meanings := make([][sha256.Size]byte, len(values))
	for i, p := range g.Points {
		j := i / stride % len(values)
		meanings[j] = sha256.Sum256(fmt.Append(meanings[j][:], p.Scenario.Resolved))
	}
	first := map[[sha256.Size]byte]int{}
	g.axes[k].Value.List = nil
	for j, meaning := range meanings {
		if _, repeats := first[meaning]; !repeats {
			first[meaning] = j
			g.axes[k].Value.List = append(g.axes[k].Value.List, values[j])
		}
	}
	var kept []Point
	for i, p := range g.Points {
		if j := i / stride % len(values); first[meanings[j]] == j {
			kept = append(kept, p)
		}
	}
	g.Points = kept
}

// valuesAt returns the keys of point i. The last axis varies fastest.
func valuesAt(axes []setting.Field, i int) setting.Value {
	values := setting.Value{Kind: setting.Table, Fields: slices.Clone(axes)}
	for k, axis := range slices.Backward(axes) {
		n := len(axis.Value.List)
		values.Fields[k].Value = axis.Value.List[i%n]
		i /= n
	}
	return values
}

// faultList reports each fault once, with the first point that has it.
type faultList struct {
	seen   map[string]bool
	faults []error
}

func (l *faultList) add(p Point, err error) {
	if l.seen == nil {
		l.seen = map[string]bool{}
	}
	for _, err := range fault.Split(err) {
		if !l.seen[err.Error()] {
			l.seen[err.Error()] = true
			l.faults = append(l.faults, fmt.Errorf("%w (at %s)", err, p.Label))
		}
	}
}

func (l *faultList) join() error { return errors.Join(l.faults...) }

// document returns the scenario file that repeats the sweep from another folder.
func (g *Grid) document(dir string) string {
	tree, axes := g.file.Moved(dir, "", g.file.Tree).With("name", setting.OfText(g.Points[0].Scenario.Name)), setting.Value{}
	for _, axis := range g.axes {
		axes = axes.With(axis.Key, setting.OfList(axis.Value.List, func(v setting.Value) setting.Value { return g.file.Moved(dir, axis.Key, v) }))
	}
	return g.withoutDisplaced(tree, nil).With("sweep", axes).Document()
}

// withoutDisplaced drops the keys that overrides displaced at every point. In
// a file, which has no overrides, they would be faults.
func (g *Grid) withoutDisplaced(table setting.Value, path []string) setting.Value {
	for _, f := range table.Fields {
		keys := append(slices.Clone(path), f.Key)
		if !slices.ContainsFunc(g.Points, func(p Point) bool { return p.Scenario.Resolved.Get(keys...).Kind != setting.Missing }) {
			table = table.With(f.Key, setting.Value{})
		} else if f.Value.Kind == setting.Table {
			table = table.With(f.Key, g.withoutDisplaced(f.Value, keys))
		}
	}
	return table
}

// Inputs lists the data files that any point reads.
func (g *Grid) Inputs() []string { return slices.Collect(maps.Keys(g.hashes)) }
