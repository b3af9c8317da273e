package words

import (
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// LinksLegend explains the figures of the observer of every link.
const LinksLegend = "Entropy: in bits, of which packet a message is as it leaves; more is more private, and ≤ marks an upper bound. " +
	"δ: how often another sender can be ruled out as its origin. ε: how much likelier, as a natural logarithm, the true sender is otherwise. " +
	"Read the two together, since ε falls as δ nears 1; less is more private. Corrupt paths: the messages that met no honest mix."

var linksHeader = []string{"entropy", "ε", "δ", "corrupt paths"}

func linksCells(l *result.Links) []string {
	if l == nil {
		l = new(result.Links)
	}
	fixed := func(v, half *float64, digits int) string {
		if v == nil {
			return show(nil)
		} else if both, ok := withMargin(*v, "", half); ok {
			return both
		}
		return fmt.Sprintf("%.*f", digits, *v)
	}
	cells := []string{fixed(l.Entropy, l.EntropyCI95, 2), fixed(l.Epsilon, l.EpsilonCI95, 2), fixed(l.Delta, l.DeltaCI95, 3), show(nil)}
	if l.Entropy != nil && !l.Exact {
		cells[0] = "≤ " + cells[0]
	}
	if l.CorruptPaths != nil {
		cells[3] = text.Percent(*l.CorruptPaths)
	}
	return cells
}

// Links is what the observer of every link learns, or nil without one.
func Links(r *result.Run) Table {
	if r.Links == nil {
		return nil
	}
	return Table{append([]string{"Observer"}, linksHeader...), append([]string{"every link"}, linksCells(r.Links)...)}
}

// ComparedLinks is Links for each result, or nil if none has them.
func ComparedLinks(c *result.Comparison) Table {
	if !slices.ContainsFunc(c.Results, func(r *result.Run) bool { return r.Links != nil }) {
		return nil
	}
	t := Table{append([]string{"On the links"}, linksHeader...)}
	for _, i := range ranked(c) {
		t = append(t, append([]string{text.Short(c.Labels[i], 40)}, linksCells(c.Results[i].Links)...))
	}
	return t
}

// SweptLinks is Links for each of the first points, or nil if none has them.
func SweptLinks(s *result.Sweep, most int) Table {
	if !slices.ContainsFunc(s.Points, func(p result.GridPoint) bool { return p.Links != nil }) {
		return nil
	}
	t := SweepTable(s, most)
	keys := len(s.Axes.Fields)
	t[0] = append(t[0][:keys], linksHeader...)
	for i := range t[1:] {
		t[i+1] = append(t[i+1][:keys], linksCells(s.Points[i].Links)...)
	}
	return t
}
