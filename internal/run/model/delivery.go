package model

import (
	"maps"
	"math"
	"slices"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/core/part"
	"mixsim/internal/input/text"
	"mixsim/internal/net/client"
	"mixsim/internal/net/inbox"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// hasInboxes reports whether a packet may wait for its receiver.
func (m *Model) hasInboxes() bool { return m.Users.online != nil || m.Delivery.Every > 0 }

// hasOffice reports whether packets end in an inbox.Office, which is also what puts messages together.
func (m *Model) hasOffice() bool { return m.hasInboxes() || m.Traffic.Packets > 1 }

// HidesArrivals reports whether the adversary misses when some packets leave the network.
func (m *Model) HidesArrivals() bool { return m.hasInboxes() && !m.Gateways }

// HasEntropy reports whether the counts give that of a message's origin, which takes each packet to be a message that is seen
// as it leaves, and all to have one delay.
func (m *Model) HasEntropy() bool { return m.seesMessages() && !m.Net.ownDelays() }

func (m *Model) seesMessages() bool { return !m.HidesArrivals() && m.Traffic.Packets == 1 }

// hidesAll reports whether all that the adversary sees receivers get is padded.
func (m *Model) hidesAll() bool { return m.Delivery.Padded > 0 && !m.Gateways }

func (m *Model) inboxRule(trial int) inbox.Rule {
	rule := inbox.Rule{
		Receivers: len(m.Users.Receivers), Every: m.Delivery.Every, Padded: m.Delivery.Padded,
		Schedule: m.Users.schedule(m.trial(trial)), Whole: !m.Topology.Continuous, Seed: m.Stream("inboxes", trial),
	}
	if o := m.Users.online; o != nil {
		rule.Users = o.users
	}
	return rule
}

// office is nil without hasOffice.
func (m *Model) office(trial int, gateways bool) *inbox.Office {
	if !m.hasOffice() {
		return nil
	}
	return inbox.NewOffice(m.inboxRule(trial), m.Traffic.Packets, gateways)
}

// evener is nil unless absences distort the counts that the adversary sees.
func (m *Model) evener(trial int) *inbox.Evener {
	if m.Users.online == nil || m.Gateways || m.hidesAll() {
		return nil
	}
	looped := make([]bool, len(m.Users.Receivers))
	for _, to := range m.cover.home {
		if to != sim.Dummy {
			looped[sim.Receiver(to)] = true
		}
	}
	return inbox.NewEvener(m.inboxRule(trial), math.Sqrt(m.Net.rough.Variance()), looped)
}

// inflow returns the packets that reach each inbox in a round, on average.
func (m *Model) inflow() []float64 {
	u, c := m.Users, m.cover
	packets := u.received(u.overTime(u.writing), m.Profiles.Shared)
	for j, rate := range c.network {
		packets[j] += rate
	}
	dummies := u.overTime(c.senders)
	for i, to := range c.home {
		if to != sim.Dummy {
			packets[sim.Receiver(to)] += dummies[i]
		}
	}
	return packets
}

// answers returns the packets that each receiver's padded pulls bring in a round, on average.
func (m *Model) answers() []float64 {
	packets := slices.Repeat([]float64{float64(m.Delivery.Padded) / m.Delivery.Every}, len(m.Users.Receivers))
	for j := 0; m.Users.online != nil && j < len(packets); j++ {
		packets[j] *= m.Users.online.shares[m.Users.online.users[j]]
	}
	return packets
}

// checkInboxes refuses a padded pull that cannot keep up, and finds the padding.
func (b builder) checkInboxes() error {
	d := b.Delivery
	if d.Padded == 0 {
		return nil
	}
	inflow, answers := b.inflow(), b.answers()
	fullest, fill := 0, 0.0
	for j, room := range answers {
		if room > 0 && inflow[j]/room > fill {
			fullest, fill = j, inflow[j]/room
		}
		b.cover.padding += max(0, room-inflow[j])
	}
	if fill >= 1 {
		return b.fault("delivery.padded_to", "receiver %s gets %s packets for each of its pulls, which carry %s, so its inbox would grow without end; "+
			"raise padded_to above that, or pull more often", text.Quote(b.Users.Receivers[fullest]), text.Number(fill*float64(d.Padded)), text.Count(d.Padded))
	}
	b.cover.fullestPull = fill * float64(d.Padded)
	return nil
}

// withPulls returns a network's delay as an adversary who counts must take it, with the wait for a pull if it cannot see that.
func (m *Model) withPulls(d delay.PMF) delay.PMF {
	if m.Delivery.Every == 0 || m.Gateways || m.hidesAll() {
		return d
	}
	pull := law.Uniform(0, m.Delivery.Every).Lattice(1).P
	return delay.PMF(signal.Normalize(signal.Convolve(d, pull))).Trim(negligibleTail)
}

const severalPackets = "messages of several packets"

func (b builder) packetParts() part.List {
	packets := b.Traffic.Packets
	if packets == 1 {
		return nil
	}
	return part.List{{
		Name: severalPackets, Holds: part.Delay, Why: note.NoFormulaFor.Of(severalPackets),
		Entry: func(part.Trial) journey.Stage { return &client.Split{Packets: packets} },
		Load:  func(messages float64) float64 { return messages * float64(packets) },
	}}
}

// deliveryParts must follow the cover, since padding undoes what the adversary is told of that.
func (b builder) deliveryParts() part.List {
	if !b.hasOffice() {
		return nil
	}
	p := part.Part{Name: "inboxes", Holds: part.All, Bytes: b.inboxBytes}
	if b.HidesArrivals() {
		p.Holds, p.Why = part.Delay, note.NoFormulaFor.Of("packets that wait in inboxes")
	}
	if !b.seesMessages() {
		b.Notes.Add(note.NoEntropy)
	}
	if b.HidesArrivals() && slices.Contains(slices.Collect(maps.Values(b.Net.corrupt)), true) {
		b.Notes.Add(note.CorruptGateways)
	}
	if b.Links && b.Traffic.Packets > 1 {
		b.Notes.Add(note.PacketsApart)
	}
	p.Inform = func(known *adversary.Config, _ bool) {
		known.Delay = b.withPulls(known.Delay)
		if b.hidesAll() {
			known.Loops, known.Dummies = nil, b.answers()
			messages := b.realLoad() / float64(len(known.Dummies))
			for j, packets := range known.Dummies {
				known.Dummies[j] = max(0, packets-messages)
			}
		}
	}
	return part.List{p}
}

// inboxBytes is for the packets that wait, and for what each user's clocks and inbox keep.
func (m *Model) inboxBytes(f part.Flow) float64 {
	const perUser, perWaiting, perPaddedCell, delays = 250, 40, 40, 2e6
	users, wait := float64(len(m.Users.Senders)+len(m.Users.Receivers)), m.Delivery.Every+m.Presence.Absence
	if m.Users.online != nil && m.Users.online.schedule.Edges != nil {
		wait = float64(m.Rounds)
	}
	packets := m.realLoad() + signal.Sum(m.cover.network)
	waiting := packets*min(wait, float64(m.Rounds)) + f.Load*m.Delivery.Every
	return delays + perUser*users + perWaiting*waiting + perPaddedCell*m.paddedCells()*min(f.Block/f.Load, float64(m.Rounds))
}

// paddedCells is about how many receivers pull in a round, where that is all that Y shows.
func (m *Model) paddedCells() float64 {
	if !m.hidesAll() {
		return 0
	}
	return float64(len(m.Users.Receivers)) / max(1, m.Delivery.Every)
}
