package experiment

import (
	"mixsim/internal/net/links"
	"mixsim/internal/note"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

// linkFigures also says why a figure is null or a bound.
func linkFigures(s *links.Sums, m *model.Model) (l *result.Links, notes note.List) {
	routes := m.Routes()
	l = &result.Links{Exact: m.Net.LinksExact(), CorruptPaths: &routes.CorruptPaths, RouteEntropy: routes.Entropy, FirstCorrupt: &routes.FirstCorrupt}
	l.Entropy, l.EntropyCI95 = s.Entropy.Estimate()
	if l.Entropy == nil {
		notes.Add(note.FewFollowed)
	} else if share := s.Leftover / s.Entropy.X; share > 0.01 {
		notes.Add(note.Outlasted.With(share))
	}
	if l.Entropy != nil {
		*l.EntropyCI95 = max(*l.EntropyCI95, 1e-3) // about what the end of each sample cuts off
	}
	if s.Delivered > 0 {
		l.MeasuredCorruptPaths = new(float64(s.Exposed) / float64(s.Delivered))
	} else {
		notes.Add(note.NoCorruptPaths)
	}
	if !l.Exact {
		return l, append(notes, note.EntropyBound)
	}
	l.Delta, l.DeltaCI95 = s.Delta.Estimate()
	if l.Delta == nil {
		return l, append(notes, note.NoDelta)
	}
	*l.DeltaCI95 = max(*l.DeltaCI95, 3/float64(s.Rivalled)) // what never came up may still happen
	if m.Users.Recording != nil && m.Trials < 10 {
		notes.Add(note.Bursts)
	}
	l.Epsilon, l.EpsilonCI95 = s.Epsilon.Estimate()
	if l.Epsilon == nil {
		notes.Add(note.NoEpsilon)
	}
	return l, notes
}
