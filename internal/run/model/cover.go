package model

import (
	"slices"

	"mixsim/adversary"
	"mixsim/internal/config/scenario"
	"mixsim/internal/core/journey"
	"mixsim/internal/core/part"
	"mixsim/internal/input/text"
	"mixsim/internal/net/client"
	"mixsim/internal/note"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/sim"
	"mixsim/traffic"
)

// cover is the dummies at the edges, as rates in a round. A sender's hold while it is online. Each list is nil without that kind.
type cover struct {
	users  *Users
	scored *Scored
	// By sender: its stream, its dummies on top of that, and all its dummies, empty slots included.
	slots, extra, senders []float64
	home                  client.Loops
	network               []float64 // by receiver
	load                  float64   // the sum of senders, over the time online and offline
	constant              bool      // the slots are evenly spaced
	// With padded pulls: the padding of all receivers, and the most packets that any has for a pull, on average.
	padding, fullestPull float64
}

func (b builder) addCover() (err error) {
	if b.Cover == nil {
		return nil
	}
	c := b.cover
	u := b.Users
	c.users, c.scored, c.constant = u, b.Scored, b.Cover.Constant
	c.extra, err = b.dummyRates(b.Cover.Sender, u.writing, "sender")
	if err == nil {
		c.network, err = b.dummyRates(b.Cover.Network, u.received(u.overTime(u.writing), b.Profiles.Shared), "receiver")
	}
	if err == nil {
		err = b.addStream()
	}
	if err == nil {
		err = b.addReturns()
	}
	c.load = signal.Sum(u.overTime(c.senders))
	return err
}

func (b builder) dummyRates(d scenario.Dummies, real []float64, user string) ([]float64, error) {
	rates := d.Rates
	switch len(rates) {
	case 0:
		for _, rate := range real {
			rates = append(rates, d.Ratio*rate)
		}
	case 1:
		rates = slices.Repeat(rates, len(real))
	case len(real):
	default:
		return nil, b.fault(d.Key, "the list has %s for %s; give one for each, or one number for all",
			text.Counted(len(rates), "rate"), text.Counted(len(real), user))
	}
	if load := signal.Sum(rates); load > scenario.MaxLoad {
		return nil, b.fault(d.Key, "%.3g dummies in a round are past the limit of %s; send fewer", load, text.Count(scenario.MaxLoad))
	} else if load == 0 {
		return nil, nil
	}
	return rates, nil
}

// addStream counts the slots that no message takes among the senders' dummies.
func (b builder) addStream() (err error) {
	c, u := b.cover, b.Users
	if c.slots, err = b.dummyRates(b.Cover.Stream, u.writing, "sender"); err != nil || c.slots == nil {
		c.senders = c.extra
		return err
	}
	c.senders = make([]float64, len(u.Rates))
	copy(c.senders, c.extra)
	what := "messages in a round"
	if b.Traffic.Packets > 1 {
		what = "packets in a round"
	}
	if u.online != nil {
		what += " online"
	}
	for i, rate := range u.writing {
		if u.Rates[i] > 0 && rate >= c.slots[i] {
			return b.fault("cover.stream", "sender %s writes %s %s and has %s slots, so its queue would grow without end; "+
				"raise the stream above every sender's rate", text.Quote(u.Senders[i]), text.Number(rate), what, text.Number(c.slots[i]))
		}
		c.senders[i] += max(0, c.slots[i]-rate)
	}
	if !b.Traffic.Poisson {
		b.Notes.Add(note.SteadyQueue)
	}
	return nil
}

func (b builder) addReturns() error {
	c, u := b.cover, b.Users
	if !b.Cover.Returns || c.senders == nil {
		return nil
	}
	own, byName := b.ownReceivers()
	if !byName && len(u.Receivers) < len(u.Senders) {
		return b.fault("cover.returns", "loops come back to the receiver with the sender's number, and there are %s for %s; add receivers",
			text.Counted(len(u.Receivers), "receiver"), text.Counted(len(u.Senders), "sender"))
	}
	for _, j := range own {
		c.home = append(c.home, sim.Loop(int32(j))) // Dummy for one who gets no real message, and so has no column
	}
	return nil
}

// coverParts leaves out the mixes' dummies, which are the network's own and spoil no formula.
func (b builder) coverParts() (parts part.List) {
	c := b.cover
	if c.slots != nil {
		parts = append(parts, b.streamPart())
	}
	if c.extra != nil {
		parts = append(parts, b.dummiesPart())
	}
	if c.home != nil {
		p := part.Part{Name: "cover traffic", Holds: part.Delay}
		p.Inform = func(known *adversary.Config, everyone bool) { c.of(everyone).allowForLoops(known) }
		p.Entry = func(part.Trial) journey.Stage { return c.home }
		if slices.Contains(b.Scored.Rates, 0) {
			p.Why = note.NoFormulaFor.Of("silent_loops")
		} else if c.someColumnIsAllDummies() {
			p.Why = note.NoFormulaFor.Of("faint_loops")
		} else {
			p.Holds |= part.Exact
		}
		parts = append(parts, p)
	}
	if c.network != nil {
		parts = append(parts, part.Part{
			Name: "cover traffic", Holds: part.Delay | part.Exact,
			Inform: func(known *adversary.Config, _ bool) { known.Dummies = c.network },
			Exit: func(t part.Trial) journey.ExitStage {
				return &client.Received{Pattern: b.poisson(c.network, t.Seed("network dummies"))}
			},
		})
	}
	return parts
}

func (b builder) streamPart() part.Part {
	c := b.cover
	p := part.Part{Name: "a stream", Why: note.NoFormulaFor.Of("stream"), Load: func(float64) float64 { return signal.Sum(c.slots) }}
	if b.Traffic.Poisson {
		p.Holds = part.Delay
	} else if b.Net.Achieved != nil {
		b.Notes.Add(note.NoSlotWait)
	}
	p.Inform = func(known *adversary.Config, everyone bool) {
		known.Real = c.of(everyone).realShares()
		if !c.constant || b.Users.online != nil && b.Users.Recording != nil { // or each slot is as likely to be real
			known.Streams = c.of(everyone).streams(b.Traffic.Packets, b.holdsMessages())
			known.Offline = b.Users.online != nil && !b.holdsMessages()
		}
	}
	p.Entry = func(t part.Trial) journey.Stage {
		slots := b.dummyStage(t, c.slots, c.constant, rng.Derive(t.Seed("traffic"), "slots", 0))
		return client.NewStream(slots, b.Users.sizes(), b.Traffic.Packets)
	}
	return p
}

func (b builder) dummiesPart() part.Part {
	c := b.cover
	seed := func(t part.Trial) uint64 { return rng.Derive(t.Seed("traffic"), "sender dummies", 0) }
	p := part.Part{
		Name: "cover traffic", Holds: part.Delay | part.Exact,
		Inform: func(known *adversary.Config, everyone bool) { known.Real = c.of(everyone).realShares() },
		Entry:  func(t part.Trial) journey.Stage { return b.dummyStage(t, c.extra, false, seed(t)) },
		Load:   func(entering float64) float64 { return entering + signal.Sum(c.extra) },
		Shortcut: func(t part.Trial, real sim.Source) sim.Source {
			return traffic.CoveredBy(real, b.poisson(c.extra, seed(t)))
		},
	}
	if !b.Traffic.Poisson || b.Traffic.RoundMessages > 0 { // each packet must be real independently of the others
		p.Holds, p.Why = part.Delay, note.NoFormulaFor.Of("dummies")
	}
	return p
}

func (b builder) dummyStage(t part.Trial, rates []float64, even bool, seed uint64) journey.Stage {
	if even || b.Users.online != nil {
		return client.NewSlots(rates, even, b.Users.schedule(t).Clock(), seed)
	}
	return &client.Dummies{Pattern: b.poisson(rates, seed)}
}

func (b builder) poisson(rates []float64, seed uint64) traffic.Pattern {
	if b.drawsByMessage(rates) {
		return traffic.Crowd(rates, seed)
	}
	return traffic.Poisson(rates, seed)
}

// of returns the cover as an adversary sees it who may keep every sender apart.
func (c *cover) of(everyone bool) *cover {
	seen := *c
	if everyone {
		seen.scored = &Scored{Senders: c.users.Senders}
	}
	return &seen
}

// inColumn returns the senders' rates as their columns of X have them: a
// target's while it is online, and the others' as their means in the crowd.
func (c *cover) inColumn(rates []float64) []float64 {
	crowd := c.scored.Crowd
	if crowd == nil || c.users.online == nil {
		return rates
	}
	means := c.users.overTime(rates)
	for _, i := range crowd.targets {
		means[i] = rates[i]
	}
	return means
}

func (c *cover) byColumn(rates []float64) []float64 {
	return c.scored.Crowd.sumColumns(c.inColumn(rates))
}

// realShares returns, by column of X, the share of the packets that are no dummies.
func (c *cover) realShares() (shares []float64) {
	rates := c.byColumn(c.users.writing)
	for i, dummies := range c.byColumn(c.senders) {
		share := 1.0
		if dummies > 0 {
			share = rates[i] / (rates[i] + dummies)
		}
		shares = append(shares, share)
	}
	return shares
}
