package scenario

import (
	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
)

var presenceKinds = []kind[Presence]{
	{"sessions", "online session", readSessions},
	{"file", "file separator time_unit date_order", readSpanFile},
	{"active", "linger", readActive},
}

// Presence says when users are online: in random sessions, as File has it, or for Linger
// after each message of a trace. Times count rounds. The zero value is always.
type Presence struct {
	Session, Absence float64 // the mean spans
	File             string
	Options          trace.Options
	Linger           float64
}

// Varies reports whether a user may be offline.
func (p *Presence) Varies() bool { return p.Absence > 0 || p.File != "" || p.Linger > 0 }

// The spans' limits in rounds. Very short ones would cost more than the packets do.
const leastSpan, longestSpan = 0.01, 1e9

func (sc *Scenario) readPresence(s *section) {
	readKind(s, presenceKinds, &sc.Presence)
	if sc.Presence.Varies() && sc.Traffic.RoundMessages > 0 {
		s.fault("", "being offline takes time, which threshold rounds do not keep; remove this table or traffic.round_messages")
	}
	sc.Traffic.Cut.Timed = sc.Traffic.Cut.Timed || sc.Presence.Varies()
}

func readSessions(s *section, p *Presence) {
	least := 1.0
	if s.continuous() {
		least = leastSpan
	}
	online, hasShare := s.real("online", span{0, 1, true}, required)
	session, hasMean := s.rounds("session", span{least, longestSpan, false}, required)
	if !hasShare || !hasMean || online == 1 {
		return
	}
	const rounding = 1e-9
	absence := session * (1 - online) / online
	switch {
	case absence < least-rounding:
		s.fault("online", "the mean absence would be %s rounds, and must be at least %s; lower this share, or lengthen the session",
			text.Number(absence), text.Number(least))
	case absence > longestSpan:
		s.fault("online", "the mean absence would be past the limit of %s rounds; raise this share, or shorten the session", text.Count(int(longestSpan)))
	default:
		p.Session, p.Absence = session, max(least, absence)
	}
}

func readSpanFile(s *section, p *Presence) {
	p.File = s.dataFile("file")
	readSeparator(s, &p.Options)
	readTimeOptions(s, &p.Options)
	if s.scenario.Traffic.RoundMessages == 0 && s.file.Tree.Get("traffic", "round").Kind == setting.Missing {
		s.fault("file", `its times need a round's length; set traffic.round, such as "1s"`)
	}
}

func readActive(s *section, p *Presence) {
	p.Linger, _ = s.rounds("linger", span{0, longestSpan, true}, required)
	if kind := s.scenario.Traffic.Kind; kind != recorded && kind != "" {
		s.fault("kind", `activity comes from a trace, and this traffic is synthetic; use "sessions" or "file"`)
	}
}
