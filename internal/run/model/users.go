package model

import (
	"sort"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"mixsim/adversary"
	"mixsim/internal/core/part"
	"mixsim/internal/net/client"
	"mixsim/internal/note"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/sim"
	"mixsim/traffic"
)

// Users is everyone who writes or receives, targets or not.
type Users struct {
	Senders, Receivers []string
	Rates              []float64 // μ, of real messages, as means over the time online and offline
	Truth              *traffic.Profiles
	Recording          *Recording // nil for synthetic traffic
	load               float64    // the sum of Rates
	writing            []float64  // by sender: its real packets in a round while it is online
	online             *online    // nil if everyone always is
}

func (u *Users) sizes() client.Users {
	return client.Users{Senders: len(u.Senders), Receivers: len(u.Receivers)}
}

func numbered(n int) []string {
	labels := make([]string, n)
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	return labels
}

func (b builder) findSenders() error {
	t, u := b.Traffic, b.Users
	if t.Pattern == nil {
		return b.readTrace()
	}
	u.Senders = numbered(t.Senders)
	u.Rates = t.Rates
	if t.RoundMessages > 0 {
		u.Rates = b.pattern(0).Rates()
	}
	u.load = signal.Sum(u.Rates)
	return nil
}

func (b builder) countPackets() error {
	u := b.Users
	if u.writing = u.Rates; b.Traffic.Packets > 1 {
		u.writing = floats.ScaleTo(make([]float64, len(u.Rates)), float64(b.Traffic.Packets), u.Rates)
	}
	return nil
}

// received returns each receiver's messages in a round, from senders at some rates.
// Shared says that they all have one profile.
func (u *Users) received(rates []float64, shared bool) []float64 {
	const tooManyPairs = 1e9
	received := make([]float64, len(u.Receivers))
	if shared && float64(len(rates))*float64(len(received)) > tooManyPairs {
		rates = []float64{signal.Sum(rates)}
	}
	for i, rate := range rates {
		u.Truth.DoRowNonZero(i, func(_, j int, p float64) { received[j] += rate * p })
	}
	return received
}

func (u *Users) hasMoments() bool { return u.Recording != nil && u.Recording.Moments != nil }

// recipientParts tells the adversary who is who among real recipients.
func (b builder) recipientParts() part.List {
	if !b.Profiles.Real {
		return nil
	}
	r, crowd := b.Users.Recording, b.Scored.Crowd
	return part.List{{Name: "real recipients", Holds: part.All, Why: note.RealRecipients, Inform: func(c *adversary.Config, everyone bool) {
		c.Own, c.OwnShare = r.own, r.ownShare
		if crowd != nil && !everyone {
			c.Own = append(ofTargets(crowd, r.own), -1)
		}
	}}}
}

// senderParts lists the ways in which the senders are not all scored, Poisson and in timed rounds.
func (b builder) senderParts() (parts part.List) {
	const exactly = part.Delay | part.Exact
	t := b.Traffic
	if b.Users.hasMoments() {
		parts = append(parts, part.Part{Name: "a trace's own times", Holds: part.Delay, Why: note.NoFormulaFor.Of("trace_moments")})
	}
	if b.Scored.Crowd != nil && t.Poisson {
		parts = append(parts, part.Part{Name: "targets", Holds: exactly})
	} else if b.Scored.Crowd != nil { // the crowd's profile changes with who is active
		parts = append(parts, part.Part{Name: "targets", Holds: part.Delay, Why: note.NoFormulaFor.Of("targets")})
	}
	if t.RoundMessages > 0 {
		parts = append(parts, part.Part{Name: "threshold rounds", Holds: exactly})
	}
	if b.Users.Recording != nil {
		parts = append(parts, part.Part{Name: "a trace", Holds: part.All, Why: note.RealTraffic})
	} else if !t.Poisson {
		parts = append(parts, part.Part{Name: t.Kind + " senders", Holds: exactly})
	}
	return parts
}

// The first release ran no more senders or receivers than these.
const firstSenders, firstReceivers = 100_000, 1_000_000

// drawsByMessage reports whether synthetic counts at these rates are drawn
// message by message. That gives other counts than drawing for each user, so it
// serves only scenarios that the first release could not run.
func (m *Model) drawsByMessage(rates []float64) bool {
	const manyUsers, quietRate = 1000, 0.25
	beyond := m.Scored.Crowd != nil || len(m.Users.Senders) > firstSenders || len(m.Users.Receivers) > firstReceivers
	return (m.Users.online != nil || beyond && len(rates) >= manyUsers) && signal.Sum(rates) < quietRate*float64(len(rates))
}

func (m *Model) pattern(trial int) traffic.Pattern {
	if r := m.Users.Recording; r != nil {
		return r.replay
	}
	t, seed := m.Traffic, m.Stream("traffic", trial)
	p := t.Pattern(seed, m.drawsByMessage(t.Rates))
	if t.RoundMessages > 0 {
		p = traffic.Threshold(p, t.RoundMessages, seed)
	}
	return p
}

func (m *Model) realSource(trial int) sim.Source {
	if m.Profiles.Real {
		return m.Users.Recording.replay
	}
	return traffic.New(m.pattern(trial), m.Users.Truth, m.Stream("traffic", trial))
}

func (m *Model) trial(index int) part.Trial {
	return part.Trial{Seed: func(purpose string) uint64 { return m.Stream(purpose, index) }}
}

// Source returns a trial's traffic, which does not depend on the network.
func (m *Model) Source(trial int) sim.Source {
	if m.Parts.NeedsPackets() {
		return m.clients(trial)
	}
	source := m.realSource(trial)
	for _, p := range m.Parts {
		if p.Shortcut != nil {
			source = p.Shortcut(m.trial(trial), source)
		}
	}
	return source
}

// clients returns a trial's traffic packet by packet. Its X is that of Source.
func (m *Model) clients(trial int) *client.Clients {
	c := client.Config{Real: m.realSource(trial), Unwaited: trial == pilotTrial, Seed: rng.Derive(m.Stream("traffic", trial), "moments", 0)}
	c.Load = c.Real.Size().Load
	for _, p := range m.Parts {
		if p.Entry != nil {
			c.Stages = append(c.Stages, p.Entry(m.trial(trial)))
		}
		if p.Load != nil {
			c.Load = p.Load(c.Load)
		}
	}
	if r := m.Users.Recording; m.Users.hasMoments() {
		c.Moments = func(round int) []float64 {
			return r.Moments[sort.Search(len(r.Events), func(k int) bool { return int(r.Events[k].Round) >= round%r.Rounds }):]
		}
	}
	return &client.Clients{Config: c}
}
