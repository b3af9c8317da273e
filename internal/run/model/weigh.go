package model

import (
	"math"

	"mixsim/internal/core/presence"
	"mixsim/internal/num/matching"
)

// weigh gives each input its chance of being a message, from all that the adversary knows of its sender.
func (w witnessing) weigh(inputs []matching.Input) {
	var streams []matching.Stream
	for _, s := range w.config.Streams {
		streams = append(streams, matching.Stream(s))
	}
	h := habits{w.Model, w.Users.schedule(w.Model.trial(w.trial)).Clock()}
	var writing func(sender int32, from, until float64) float64
	if h.online != nil && !w.holdsMessages() {
		writing = h.writing
	}
	matching.Weigh(inputs, w.config.Real, streams, writing)
	c, whole := w.cover, w.Net.timed == nil
	switch packets := w.Traffic.Packets; {
	case c.slots != nil || c.extra == nil:
	case packets > 1:
		var messages []float64
		for _, rate := range w.Users.writing {
			messages = append(messages, rate/float64(packets))
		}
		matching.FindBursts(inputs, packets, messages, c.extra, whole)
	case h.online != nil && w.Users.Recording != nil:
		for m := range inputs {
			h.weighReturn(&inputs[m], whole)
		}
	}
}

// habits is what the adversary concludes from who is online. A trace's sender may return with
// messages: the one that makes it active, or those that it wrote while it was away.
type habits struct {
	*Model
	online *presence.Clock
}

// steady returns the share of a sender's packets that do not come with a return.
func (h habits) steady(sender int32) float64 {
	u := h.Users
	switch {
	case u.Recording == nil:
		return 1
	case h.holdsMessages():
		return u.online.shares[sender]
	}
	returns := float64(len(u.online.schedule.Edges[sender]) / 2)
	return max(0, 1-returns/max(1, u.Rates[sender]*float64(h.Rounds)))
}

// returned returns the messages that are expected with a sender's returns between two times.
func (h habits) returned(sender int32, from, until float64) (messages float64) {
	for span := h.online.At(sender, max(0, from)); h.Users.Recording != nil && span.Until <= until; span = h.online.At(sender, span.Until) {
		switch {
		case span.Online():
		case h.holdsMessages():
			messages += h.Users.Rates[sender] * (span.Until - span.From)
		default:
			messages++
		}
	}
	return messages
}

// writing returns in how long a time a sender's rate gives the packets that it is expected to have written between two times.
func (h habits) writing(sender int32, from, until float64) float64 {
	if h.Net.timed == nil { // a round stands for its end
		from, until = from+1, until+1
	}
	time := h.steady(sender) * h.online.Online(sender, from, until)
	if messages := h.returned(sender, from, until); messages > 0 {
		time += messages * float64(h.Traffic.Packets) / h.Users.writing[sender]
	}
	return time
}

// weighReturn is for a sender without a stream, whose dummies never fall on the very moment of its return.
func (h habits) weighReturn(in *matching.Input, whole bool) {
	if in.Sender == matching.FromMix || in.Real == 1 {
		return
	}
	steady := h.steady(in.Sender) * h.Users.writing[in.Sender]
	share, sudden := steady/(steady+h.cover.extra[in.Sender]), 0.0
	if whole {
		sudden = min(1, h.returned(in.Sender, math.Nextafter(in.Time, 0), math.Nextafter(in.Time+1, 0))/float64(in.Count))
	} else if h.online.At(in.Sender, in.Time).From == in.Time {
		sudden = 1
	}
	in.Real = float32(sudden + (1-sudden)*share)
}
