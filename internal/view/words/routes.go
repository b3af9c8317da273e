package words

import (
	"fmt"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Routes says what the choice of mixes costs, and when senders first meet a corrupt path. It may be empty.
func Routes(s *result.Setup) string {
	const uneven = 1.05
	r := s.Routes
	if r == nil {
		return ""
	}
	var all []string
	if r.LatencySeconds != nil {
		all = append(all, "The links between the mixes take "+text.Span(*r.LatencySeconds)+" on average.")
	}
	if r.Entropy != nil && len(s.Scenario.Get("topology", "routing").Fields) > 0 {
		all = append(all, fmt.Sprintf("Knowing a packet's first mix leaves %.2f bits of doubt about its last; more is more private.", *r.Entropy))
	}
	if r.Busiest > uneven {
		all = append(all, "The busiest mix has "+text.Rough(r.Busiest)+" times the mean load of its layer.")
	}
	if r.CorruptPaths > 0 {
		share := text.Rough(100*r.CorruptPaths) + "%"
		if r.CorruptPaths < 1e-6 {
			return sentences(append(all, "Under one real packet in a million meets only corrupt mixes.")...)
		}
		all = append(all, "Of the real packets, "+share+" meet only corrupt mixes.", firstCorrupt(r.FirstCorrupt, Clock{s.RoundSeconds}))
	}
	return sentences(all...)
}

func firstCorrupt(f result.FirstCorrupt, clock Clock) string {
	if f.Packets == nil || f.Rounds == nil {
		return "They come from only " + text.Percent(f.Ever) + " of the senders."
	}
	return "Half of the senders have sent such a packet after " + clock.Time(*f.Rounds) + ", or after " + text.Number(*f.Packets) + " of their packets."
}
