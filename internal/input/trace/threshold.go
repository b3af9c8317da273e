package trace

import (
	"cmp"
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/num/rng"
	"mixsim/traffic"
)

// fill ends a round after each perRound messages.
func (w *Window) fill(messages []message, perRound int, seed uint64) error {
	slices.SortFunc(messages, func(a, b message) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return int(cmp.Or(a.sender-b.sender, a.receiver-b.receiver))
	})
	all := len(messages) / perRound
	if all < max(1, w.Rounds) {
		return keyError("traffic.round_messages", "the %s of these senders fill only %s; ask for fewer rounds, or fewer messages in each", text.Counted(len(messages), "message"), text.Counted(all, "round"))
	}
	if left := len(messages) % perRound; w.Rounds == 0 && left > 0 {
		w.Warnings = append(w.Warnings, fmt.Sprintf("The trace ends with %s too few to fill a round, which the run leaves out.", text.Counted(left, "message")))
	}
	w.Rounds = cmp.Or(w.Rounds, all)
	w.shuffleTies(messages, perRound, seed)
	w.Events = make([]traffic.Event, w.Rounds*perRound)
	// Only those who receive within these rounds are receivers.
	names, at := w.Receivers, make([]int32, len(w.Receivers))
	w.Receivers = nil
	for k, m := range messages[:len(w.Events)] {
		if at[m.receiver] == 0 {
			w.Receivers = append(w.Receivers, names[m.receiver])
			at[m.receiver] = int32(len(w.Receivers))
		}
		w.Events[k] = traffic.Event{Round: int32(k / perRound), Sender: m.sender, Receiver: at[m.receiver] - 1}
	}
	return nil
}

// shuffleTies puts the messages of one time in random order wherever a round
// ends among them. In their sorted order, each sender's would share a round.
func (w *Window) shuffleTies(messages []message, perRound int, seed uint64) {
	r, observed, mixed := rng.New(seed, 0), w.Rounds*perRound, 0
	for first, end := 0, 0; first < observed; first = end {
		for end < len(messages) && messages[end].time == messages[first].time {
			end++
		}
		tied := messages[first:end]
		if first/perRound == (end-1)/perRound || tied[0] == tied[len(tied)-1] {
			continue
		}
		if tied[0].sender != tied[len(tied)-1].sender {
			mixed += min(end, observed) - first
		}
		r.Shuffle(len(tied), func(i, j int) { tied[i], tied[j] = tied[j], tied[i] })
		w.Shuffled = true
	}
	if share := float64(mixed) / float64(observed); share > 0.05 {
		w.Warnings = append(w.Warnings, fmt.Sprintf("The trace's times are too coarse for these rounds: %s of the messages share a time across the end of a round, and are put in random order. Their real order may have given more away.", text.Percent(share)))
	}
}
