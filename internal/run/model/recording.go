package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"mixsim/internal/config/scenario"
	"mixsim/internal/core/presence"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/traffic"
)

// Recording is the observed part of a trace.
type Recording struct {
	*trace.Window
	Rows, Skipped int // of the whole file
	EmptyRounds   int
	dated         bool    // as in trace.Trace
	peak          int     // messages in the fullest round
	around        float64 // messages in the round of a message, on average
	replay        *traffic.Replay
	own           []int   // by sender: the receiver who is the same user, or -1
	ownShare      float64 // of all messages
	bySender      func() [][]traffic.Event
}

// readTrace finds the senders, their rates and the rounds in a trace.
func (b builder) readTrace() error {
	t := b.Traffic
	source := fmt.Sprintf("%q %v", t.File, t.Options)
	file, err := remember(b.cache, source, func() (*trace.Trace, error) { return trace.Load(t.File, t.Options) })
	if err != nil {
		return err
	}
	if b.Profiles.Real && !file.HasReceivers {
		return b.fault("profiles.kind", "no column of %s is known to hold the recipients; "+
			"use zipf, uniform or matrix profiles, or set traffic.columns", t.File)
	}
	t.Cut.Rounds = b.Rounds
	if t.RoundMessages > 0 {
		t.Cut.Seed = b.Stream("ties", 0)
	}
	b.Users.Recording, err = remember(b.cache, fmt.Sprint(source, t.Cut), func() (*Recording, error) { return record(file, t.Cut) })
	if bad, ok := errors.AsType[*trace.KeyError](err); ok {
		return b.fault(bad.Key, "%s", bad.Text)
	}
	r := b.Users.Recording
	b.Rounds = r.Rounds
	b.Users.Senders = r.Senders
	b.Users.Rates = r.replay.Rates()
	b.Users.load = signal.Sum(b.Users.Rates)
	b.Hashes["traffic"] = file.Hash
	b.Notes.AddInput(slices.Concat(file.Warnings, r.Warnings))
	if 2*r.EmptyRounds > r.Rounds {
		b.Notes.Add(note.EmptyRounds.With(float64(r.EmptyRounds), float64(r.Rounds)))
	}
	if len(b.Users.Senders) > scenario.MaxSenders {
		return b.fault("traffic.senders", "the trace has %s, past the limit of %s; set this key to keep the most active",
			text.Counted(len(b.Users.Senders), "sender"), text.Count(scenario.MaxSenders))
	}
	return nil
}

func record(file *trace.Trace, cut trace.Cut) (*Recording, error) {
	w, err := file.Window(cut)
	if err != nil {
		return nil, err
	}
	r := &Recording{Window: w, Rows: file.Rows, Skipped: file.Skipped, EmptyRounds: w.Rounds, dated: file.Dated}
	r.replay = traffic.NewReplay(w.Events, w.Rounds, len(w.Senders), len(w.Receivers))
	r.findOwn()
	r.bySender = sync.OnceValue(r.groupBySender)
	first := 0 // of the events of one round; the replay has sorted them
	for k, e := range w.Events {
		if k == 0 || e.Round != w.Events[k-1].Round {
			first = k
			r.EmptyRounds--
		}
		r.peak = max(r.peak, k+1-first)
		r.around += float64(2*(k-first)+1) / float64(len(w.Events)) // odd numbers sum to the square
	}
	return r, nil
}

// inRounds returns a recording, which may be nil, without its moments if whole.
func (r *Recording) inRounds(whole bool) *Recording {
	if r == nil || !whole {
		return r
	}
	plain, window := *r, *r.Window
	plain.Window, window.Moments = &window, nil
	return &plain
}

// activity returns the edges of so many users, each of whom is online for some time after each of its messages.
func (r *Recording) activity(users int, linger float64) (edges [][]float64) {
	spans := make([][]presence.Span, users)
	for k, e := range r.Events {
		time := float64(e.Round) + r.Moments[k]
		spans[e.Sender] = append(spans[e.Sender], presence.Span{From: time, Until: max(time+linger, math.Nextafter(time, math.Inf(1)))})
	}
	for _, own := range spans {
		edges = append(edges, presence.Merge(own))
	}
	return edges
}

func (r *Recording) findOwn() {
	r.own = text.Positions(r.Senders, r.Receivers)
	for _, e := range r.Events {
		if r.own[e.Sender] == int(e.Receiver) {
			r.ownShare++
		}
	}
	r.ownShare /= float64(len(r.Events))
}

func (r *Recording) groupBySender() [][]traffic.Event {
	groups := make([][]traffic.Event, len(r.Senders))
	for i, rate := range r.replay.Rates() {
		groups[i] = make([]traffic.Event, 0, int(rate*float64(r.Rounds))+1)
	}
	for _, e := range r.Events {
		groups[e.Sender] = append(groups[e.Sender], e)
	}
	return groups
}

// MessagesTo returns the round of each message from a scored sender to a receiver,
// in order. It is nil unless the recipients are real.
func (m *Model) MessagesTo(sender, receiver int) (rounds []int32) {
	if !m.Profiles.Real {
		return nil
	}
	if m.Scored.Crowd != nil {
		sender = m.Scored.Crowd.targets[sender]
	}
	for _, e := range m.Users.Recording.bySender()[sender] {
		if int(e.Receiver) == receiver && int(e.Round) < m.Rounds {
			rounds = append(rounds, e.Round)
		}
	}
	return rounds
}

// unevenMoments reports whether a trace's messages favour some part of their
// rounds, which the adversary's delay takes them not to.
func (u *Users) unevenMoments() bool {
	if !u.hasMoments() {
		return false
	}
	var tenths [10]float64
	n, distance := float64(len(u.Recording.Moments)), 0.0
	for _, moment := range u.Recording.Moments {
		tenths[min(9, int(10*moment))]++
	}
	for _, count := range tenths {
		distance += math.Abs(count/n-0.1) / 2
	}
	return distance > 0.05+3/math.Sqrt(n)
}

// peakWithin returns about the most real packets that are written within some time.
func (m *Model) peakWithin(time float64) float64 {
	r := m.Users.Recording
	if r == nil {
		return signal.Sum(m.Users.writing) * max(1, m.Traffic.Surge) * time
	}
	times := make([]float64, len(r.Events))
	for k, e := range r.Events {
		times[k] = float64(e.Round)
		if r.Moments != nil {
			times[k] += r.Moments[k]
		}
	}
	slices.Sort(times)
	counts, end := make([]int32, len(times)), 0
	for k, t := range times {
		for end < len(times) && times[end] <= t+math.Nextafter(time, 0) {
			end++
		}
		counts[k] = int32(end - k)
	}
	slices.Sort(counts)
	return float64(m.Traffic.Packets) * float64(counts[len(counts)*995/1000]) // one mass mailing must not space all samples out
}
