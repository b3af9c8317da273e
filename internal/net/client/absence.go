package client

import (
	"math"
	"math/rand/v2"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/presence"
	"mixsim/internal/wire"
)

// Silence is the stage in which a sender who is offline writes nothing.
type Silence struct{ Online *presence.Clock }

// Pass is journey.Stage's.
func (s Silence) Pass(_ int, packets []journey.Packet, _ *rand.PCG) []journey.Packet {
	return slices.DeleteFunc(packets, func(p journey.Packet) bool { return !s.Online.At(p.Sender, p.Sent).Online() })
}

// Outbox is the stage in which a message waits until its sender is online.
type Outbox struct {
	Online *presence.Clock
	Users  Users
	held   journey.Calendar[journey.Packet]
}

// Users has the numbers of both kinds, against which a loaded packet is checked.
type Users struct{ Senders, Receivers int }

func (u Users) wrote(p journey.Packet) bool {
	return uint(p.Sender) < uint(u.Senders) && uint(p.To) < uint(u.Receivers) && p.Written >= 0 && p.Written < math.MaxInt32
}

// Pass is journey.Stage's. The messages that have waited come first.
func (o *Outbox) Pass(round int, packets []journey.Packet, _ *rand.PCG) []journey.Packet {
	for _, p := range packets {
		p.Sent = o.Online.Next(p.Sender, p.Sent)
		o.held.Add(p.Sent, p)
	}
	return append(packets[:0], o.held.Take(round)...)
}

// Unsent names the count of the messages that still wait for their sender's return when a trial ends.
const Unsent = "waiting_for_sender"

// Count is journey.Counter's.
func (o *Outbox) Count(counts map[string]int64) {
	for range o.held.All {
		counts[Unsent]++
	}
}

// Save is journey.Stateful's.
func (o *Outbox) Save(w *wire.Writer) { o.held.Save(w) }

// Load is journey.Stateful's.
func (o *Outbox) Load(r *wire.Reader) {
	o.held.Load(r, func(round int, p journey.Packet) bool { return o.Users.wrote(p) && journey.RoundOf(p.Sent) == round })
}
