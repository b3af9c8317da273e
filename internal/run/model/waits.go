package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/delay"
	"mixsim/internal/core/law"
	"mixsim/internal/core/part"
	"mixsim/internal/net/continuous"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// negligibleTail is the share of a computed delay that is cut off.
const negligibleTail = 5e-13

// addWaits finds the delay that users get: for a slot, for a message's last packet, and in the inbox.
func (b builder) addWaits() (err error) {
	n := b.Net
	n.assumed = b.withPulls(n.rough)
	if !b.Parts.Hold(part.Delay) || n.Achieved == nil {
		return nil
	}
	if why := b.unknownWait(); why != "" {
		b.Notes.Add(note.NoWaitFormula.Of(why))
		return nil
	}
	n.Experienced, n.experienced = n.Achieved, &n.transit.Lattice
	if b.cover.slots != nil {
		err = b.addSlotWait()
	}
	if packets := b.Traffic.Packets; packets > 1 && n.timed != nil {
		n.setExperienced(n.transit.Longest(packets))
	} else if packets > 1 {
		n.Experienced = law.Lattice{Step: 1, P: n.Achieved}.Longest(packets).P
	}
	before := n.Experienced.Mean()
	if n.entryWait = before - n.Achieved.Mean(); err != nil || !b.hasInboxes() {
		return err
	}
	if b.addInboxWait(); n.Experienced == nil || len(n.Experienced) > delay.MaxRounds+1 {
		n.Experienced, n.experienced = nil, nil
		b.Notes.Add(note.NoWaitFormula.Of("long"))
		return nil
	}
	n.inboxWait = n.Experienced.Mean() - before
	return nil
}

func (n *Network) setExperienced(l law.Lattice) { n.Experienced, n.experienced = l.Rounds(), &l }

// unknownWait names what keeps the waits from having a formula, or is empty.
func (b builder) unknownWait() string {
	const rare = 1e-5 // of the pulls that overflow
	online, d := b.Users.online, b.Delivery
	overflows := func() bool { return distuv.Poisson{Lambda: b.cover.fullestPull}.Survival(float64(d.Padded)) > rare }
	switch {
	case b.cover.slots != nil && (online != nil || b.Traffic.Packets > 1):
		return "slots"
	case online != nil && (online.schedule.Edges != nil || b.Users.Recording != nil):
		return "spans"
	case online != nil && d.Every > 0:
		return "pulls"
	case d.Padded > 0 && (!b.Traffic.Poisson || b.Traffic.Packets > 1 || overflows()):
		return "padding"
	}
	return ""
}

func (b builder) addSlotWait() error {
	n := b.Net
	waited, err := cmp.Or(n.timed, &continuous.Net{Entry: sim.Exit}).Delay(b.cover.slotWaits()...)
	if err != nil {
		return b.fault("cover.stream", "with the wait for a slot, %v; or raise the stream further above the senders' rates", err)
	}
	if n.setExperienced(waited.Lattice); n.timed == nil {
		n.Experienced = delay.Convolve(n.Experienced, n.Achieved).Trim(negligibleTail)
	}
	return nil
}

// addInboxWait leaves no delay where the tail is too long for one.
func (b builder) addInboxWait() {
	n := b.Net
	waits := []continuous.Share{{P: 1, Wait: law.Uniform(0, b.Delivery.Every)}}
	if b.Users.online != nil {
		away := b.foundAway()
		waits = []continuous.Share{{P: 1 - away}, {P: away, Wait: law.Gamma(b.Presence.Absence, 1)}}
	}
	if n.timed != nil {
		after, err := continuous.Then(*n.experienced, waits)
		if n.Experienced = nil; err == nil {
			n.setExperienced(after)
		}
		return
	}
	wait := delay.PMF(waits[0].Wait.Lattice(1).P)
	if b.Users.online != nil {
		absence, err := delay.Geometric(1 / b.Presence.Absence)
		if err != nil {
			n.Experienced = nil
			return
		}
		wait = delay.PMF{waits[0].P}
		for _, p := range absence {
			wait = append(wait, waits[1].P*p)
		}
	}
	n.Experienced = delay.Convolve(n.Experienced, wait).Trim(negligibleTail)
}

// foundAway returns the chance that a message finds its receiver offline, under sessions.
// One to its own sender seldom does, since that user was online a moment ago.
func (b builder) foundAway() float64 {
	u, p := b.Users, b.Presence
	toSelf := 0.0
	for j, user := range u.online.users {
		if int(user) < len(u.Rates) {
			toSelf += u.Rates[user] * u.Truth.At(int(user), j) / u.load
		}
	}
	// Memory is how much of a user's state is left after a step of the message's delay.
	change, took := 1/p.Session+1/p.Absence, law.Lattice{Step: 1, P: b.Net.Experienced}
	memory := 1 - change
	if b.Net.timed != nil {
		took = *b.Net.experienced
		memory = math.Exp(-change * took.Step)
	}
	remembered := 0.0
	for _, share := range slices.Backward(took.P) {
		remembered = share + memory*remembered
	}
	return (1 - u.online.shares[0]) * (1 - toSelf*remembered)
}

// slotWaits returns the wait of Poisson senders for a slot. Senders whose
// mean waits are within a share alike count as one, if the waits have one shape.
func (c *cover) slotWaits() []continuous.Share {
	const alike = 0.02
	rates := c.users.Rates
	load := signal.Sum(rates)
	var shares []continuous.Share
	var means, busy []float64
	at := map[[2]int]int{}
	for i, rate := range rates {
		if rate == 0 {
			continue
		}
		wait := c.slotWait(i)
		class := [2]int{int(math.Log(wait) / alike)}
		if c.constant {
			class[1] = int(math.Log1p(-rate/c.slots[i]) / alike)
		}
		if _, ok := at[class]; !ok {
			at[class] = len(shares)
			shares, means, busy = append(shares, continuous.Share{}), append(means, 0), append(busy, rate/c.slots[i])
		}
		shares[at[class]].P += rate / load
		means[at[class]] += rate / load * wait
	}
	for k, sum := range means {
		if shares[k].Wait = law.Gamma(sum/shares[k].P, 1); c.constant {
			shares[k].Wait = law.Slotted(sum/shares[k].P, busy[k])
		}
	}
	return shares
}

// slotWait returns the mean for a sender who is online: that of an M/M/1 queue, or half of it between even slots.
func (c *cover) slotWait(sender int) float64 {
	wait := 1 / (c.slots[sender] - c.users.writing[sender])
	if c.constant {
		return wait / 2
	}
	return wait
}
