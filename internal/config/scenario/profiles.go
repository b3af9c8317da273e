package scenario

import (
	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/num/bound"
	"mixsim/internal/num/signal"
	"mixsim/traffic"
)

var profileKinds = []kind[Profiles]{
	{"zipf", "receivers friends", readZipf},
	{"uniform", "receivers friends", readEven},
	{"dirichlet", "receivers alpha", readDirichlet},
	{"matrix", "file", func(s *section, p *Profiles) { p.File = s.dataFile("file") }},
	{recorded, "", readRecipients},
}

// Profiles says who writes to whom: they are drawn, read from File, or Real.
type Profiles struct {
	Draw               func(senders int, seed uint64) *traffic.Profiles
	Receivers, Friends int
	Shared             bool        // one list of friends serves every sender
	Prior              bound.Prior // of those that are drawn

	File string
	Real bool // each message of a trace goes to its own recipient
}

func readZipf(s *section, p *Profiles) {
	p.Receivers = s.whole("receivers", 1, MaxReceivers, required)
	p.readFriends(s, required, traffic.Zipf)
	p.weigh(func(rank float64) float64 { return 1 / rank })
}

func readEven(s *section, p *Profiles) {
	p.Receivers = s.whole("receivers", 1, MaxReceivers, required)
	p.readFriends(s, setting.OfInt(max(1, p.Receivers)), traffic.Uniform)
	p.Shared = p.Friends == p.Receivers
	p.weigh(func(float64) float64 { return 1 })
}

// weigh gives the prior the weight of each rank, from 1 on.
func (p *Profiles) weigh(weight func(rank float64) float64) {
	for rank := 0; rank < p.Friends && !p.Shared; rank++ {
		p.Prior.Weights = append(p.Prior.Weights, weight(float64(rank+1)))
	}
	signal.Normalize(p.Prior.Weights)
}

func readDirichlet(s *section, p *Profiles) {
	p.Receivers = s.whole("receivers", 1, MaxReceivers, required)
	p.Friends = p.Receivers
	p.Prior.Alpha, _ = s.real("alpha", span{least: 1e-6, most: 1e6}, required)
	p.Draw = func(senders int, seed uint64) *traffic.Profiles {
		return traffic.Dirichlet(senders, p.Receivers, p.Prior.Alpha, seed)
	}
}

func (p *Profiles) readFriends(s *section, otherwise setting.Value, draw func(senders, receivers, friends int, seed uint64) *traffic.Profiles) {
	p.Friends = s.whole("friends", 1, MaxReceivers, otherwise)
	if p.Friends > p.Receivers && p.Receivers > 0 {
		s.fault("friends", "%d friends cannot be found among %s; use fewer friends, or more receivers", p.Friends, text.Counted(p.Receivers, "receiver"))
	}
	p.Draw = func(senders int, seed uint64) *traffic.Profiles { return draw(senders, p.Receivers, p.Friends, seed) }
}

func readRecipients(s *section, p *Profiles) {
	p.Real = true
	if kind := s.scenario.Traffic.Kind; kind != recorded && kind != "" {
		s.fault("kind", "%s traffic has no real recipients; use zipf, uniform, dirichlet or matrix, or traffic from a trace", kind)
	}
}
