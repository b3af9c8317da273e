package experiment

import (
	"mixsim/internal/input/text"
	"mixsim/internal/net/links"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

// linkFigures also says why a figure is null or a bound.
func linkFigures(s *links.Sums, m *model.Model) (l *result.Links, warnings []string) {
	l = &result.Links{Exact: m.LinksExact()}
	const longer = "Observe for longer, or run more trials."
	l.Entropy, l.EntropyCI95 = s.Entropy.Estimate()
	if l.Entropy == nil {
		warnings = append(warnings, "Too few packets were followed through the filled network for an entropy on the links, which is null. "+longer)
	} else if share := s.Leftover / s.Entropy.X; share > 0.01 {
		warnings = append(warnings, "The traffic is so uneven that "+text.Percent(share)+" of the packets that were followed outlasted their sample, so the entropy on the links is a little low.")
	}
	if l.Entropy != nil {
		*l.EntropyCI95 = max(*l.EntropyCI95, 1e-3) // about what the end of each sample cuts off
	}
	if s.Delivered > 0 {
		l.CorruptPaths = new(float64(s.Exposed) / float64(s.Delivered))
	} else {
		warnings = append(warnings, "No real packet left the filled network, so the share of corrupt paths is null. "+longer)
	}
	if !l.Exact {
		return l, append(warnings, "Some mix's delay is not memoryless, so the entropy on the links is only an upper bound: a better observer may learn more. ε and δ have no such bound, and are null.")
	}
	l.Delta, l.DeltaCI95 = s.Delta.Estimate()
	if l.Delta == nil {
		return l, append(warnings, "ε and δ need two senders or more, and ten spans that are long enough for the slowest to be heard; they are null. "+longer)
	}
	*l.DeltaCI95 = max(*l.DeltaCI95, 3/float64(s.Rivalled)) // what never came up may still happen
	if m.Recording != nil && m.Trials < 10 {
		warnings = append(warnings, "On a trace a few bursts weigh heavily in ε and δ, and the sample may miss them, so their intervals may be too narrow. Ten trials or more watch more senders.")
	}
	l.Epsilon, l.EpsilonCI95 = s.Epsilon.Estimate()
	if l.Epsilon == nil {
		warnings = append(warnings, "The observer of every link nearly always rules the other sender out (δ is about 1), which leaves nothing to take ε from; it is null.")
	}
	return l, warnings
}
