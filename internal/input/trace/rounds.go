package trace

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"mixsim/internal/input/text"
	"mixsim/traffic"
)

// Cut says which messages a run observes, and in which rounds.
type Cut struct {
	Start    string // a date, or a time as the file writes it; "" for the earliest
	Round    time.Duration
	Messages int    // in a round, if Round is 0
	Rounds   int    // 0 for all
	Senders  int    // the most active; 0 for all
	Seed     uint64 // orders the messages of one time, if Round is 0
	Timed    bool   // keep each message's moment; needs Round
}

// Window is the part of a trace that a run observes. Users are numbered by
// their activity, so neither their names nor the order of the rows matter.
type Window struct {
	Events             []traffic.Event
	Moments            []float64 // with Timed, by event: how far into its round, from 0 to 1
	Rounds             int
	Start              int64 // of the first, in nanoseconds
	Senders, Receivers []string
	Shuffled           bool // chance has put some messages in their rounds
	Warnings           []string
}

// KeyError is a fault in one key of a scenario.
type KeyError struct{ Key, Text string }

func (e *KeyError) Error() string { return e.Key + ": " + e.Text }

func keyError(key, format string, args ...any) error {
	return &KeyError{key, fmt.Sprintf(format, args...)}
}

// MaxRounds is the longest run: a round's number must fit a message.
const MaxRounds = 2_000_000_000

// Window cuts the trace. Its errors are KeyErrors.
func (t *Trace) Window(c Cut) (*Window, error) {
	start, err := t.start(c.Start)
	if err != nil {
		return nil, err
	}
	w, end := &Window{Rounds: c.Rounds, Start: start}, int64(math.MaxInt64)
	if c.Round > 0 {
		all := (t.Last-start)/int64(c.Round) + 1
		if c.Rounds == 0 && all > MaxRounds {
			return nil, keyError("traffic.round", "the trace spans %s such rounds, past the limit of %s; use longer rounds, or set rounds", text.Count(all), text.Count(MaxRounds))
		}
		w.Rounds = cmp.Or(c.Rounds, int(all))
		if int64(w.Rounds) < all {
			end = start + int64(w.Rounds)*int64(c.Round)
		} else if int64(w.Rounds) > all {
			w.Warnings = append(w.Warnings, fmt.Sprintf("The trace ends after %s; nobody sends in the other %s.", text.Counted(all, "round"), text.Count(int64(w.Rounds)-all)))
		}
	}
	observed := func(m message) bool { return m.time >= start && m.time < end }
	senders := t.rank(func(m message) (int32, bool) { return m.sender, observed(m) })
	if c.Senders > len(senders) {
		w.Warnings = append(w.Warnings, fmt.Sprintf("The trace has only %s, not the %s asked for.", text.Counted(len(senders), "sender"), text.Count(c.Senders)))
	} else if c.Senders > 0 {
		senders = senders[:c.Senders]
	}
	var senderAt, receiverAt []int32
	w.Senders, senderAt = t.index(senders)
	kept := func(m message) bool { return observed(m) && senderAt[m.sender] >= 0 }
	receivers := t.rank(func(m message) (int32, bool) { return m.receiver, kept(m) })
	receivers = slices.DeleteFunc(receivers, func(a activity) bool { return a.count == 0 })
	w.Receivers, receiverAt = t.index(receivers)
	total := 0
	for _, a := range senders {
		total += a.count
	}
	if c.Round == 0 {
		ordered := make([]message, 0, total)
		for m := range t.messages() {
			if kept(m) {
				ordered = append(ordered, message{m.time, senderAt[m.sender], receiverAt[m.receiver]})
			}
		}
		return w, w.fill(ordered, c.Messages, c.Seed)
	}
	if total == 0 {
		return nil, keyError("traffic.start", "no message falls within the observed rounds; start later or observe longer (the trace runs from %s to %s)", t.Format(t.First), t.Format(t.Last))
	}
	if c.Timed {
		ordered := make([]message, 0, total)
		for m := range t.messages() {
			if kept(m) {
				ordered = append(ordered, message{m.time - start, senderAt[m.sender], receiverAt[m.receiver]})
			}
		}
		w.keepMoments(ordered, int64(c.Round))
		return w, nil
	}
	// Filing by groups of rounds leaves the replay little to sort.
	round := func(m message) int { return int((m.time - start) / int64(c.Round)) }
	group := w.Rounds>>20 + 1
	next := make([]int, w.Rounds/group+2)
	for m := range t.messages() {
		if kept(m) {
			next[round(m)/group+1]++
		}
	}
	for g := 1; g < len(next); g++ {
		next[g] += next[g-1]
	}
	w.Events = make([]traffic.Event, total)
	for m := range t.messages() {
		if kept(m) {
			r := round(m)
			w.Events[next[r/group]] = traffic.Event{Round: int32(r), Sender: senderAt[m.sender], Receiver: receiverAt[m.receiver]}
			next[r/group]++
		}
	}
	return w, nil
}

// keepMoments gives the events the order of a replay, so that they stay beside their moments.
func (w *Window) keepMoments(messages []message, round int64) {
	slices.SortFunc(messages, func(a, b message) int {
		return cmp.Or(cmp.Compare(a.time/round, b.time/round), int(a.sender-b.sender), int(a.receiver-b.receiver), cmp.Compare(a.time, b.time))
	})
	w.Events, w.Moments = make([]traffic.Event, len(messages)), make([]float64, len(messages))
	for k, m := range messages {
		w.Events[k] = traffic.Event{Round: int32(m.time / round), Sender: m.sender, Receiver: m.receiver}
		w.Moments[k] = float64(m.time%round) / float64(round)
	}
}

func (t *Trace) start(written string) (int64, error) {
	if written == "" {
		return t.First, nil
	}
	c := t.clock
	c.guessed = false
	if c.unit == "" {
		c.unit, c.length = "s", time.Second
	}
	start, err := c.read([]byte(written))
	if err != nil {
		return 0, keyError("traffic.start", "%s %v", text.Quote(written), err)
	}
	if start > t.Last {
		return 0, keyError("traffic.start", "the trace ends before that, at %s; start earlier", t.Format(t.Last))
	}
	return start, nil
}

// activity is what one user does within the observed rounds.
type activity struct {
	user        int32
	seen        bool // anywhere in the file
	count       int
	first, last int64
}

// rank lists the users that pick ever returns, the most active first.
func (t *Trace) rank(pick func(message) (user int32, counts bool)) []activity {
	all := make([]activity, len(t.users))
	for m := range t.messages() {
		user, counts := pick(m)
		a := &all[user]
		if !a.seen {
			*a = activity{user: user, seen: true, first: math.MaxInt64, last: math.MinInt64}
		}
		if counts {
			a.count++
			a.first = min(a.first, m.time)
			a.last = max(a.last, m.time)
		}
	}
	all = slices.DeleteFunc(all, func(a activity) bool { return !a.seen })
	slices.SortFunc(all, func(a, b activity) int {
		if order := cmp.Or(b.count-a.count, cmp.Compare(a.first, b.first), cmp.Compare(a.last, b.last)); order != 0 {
			return order
		}
		return text.Compare(t.users[a.user], t.users[b.user])
	})
	return all
}

// index returns the names of the chosen users, and each user's place among them or -1.
func (t *Trace) index(chosen []activity) (names []string, at []int32) {
	at = slices.Repeat([]int32{-1}, len(t.users))
	for i, a := range chosen {
		names = append(names, t.users[a.user])
		at[a.user] = int32(i)
	}
	return names, at
}

// Format writes a time so that Cut.Start reads it back.
func (t *Trace) Format(nanoseconds int64) string {
	if t.Dated {
		return time.Unix(0, nanoseconds).UTC().Format(time.RFC3339Nano)
	}
	return fmt.Sprintf("%.15g", float64(nanoseconds)/float64(t.clock.length))
}
