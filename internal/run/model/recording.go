package model

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"mixsim/internal/config/scenario"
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
	peak          int // messages in the fullest round
	replay        *traffic.Replay
	own           []int   // by sender: the receiver who is the same user, or -1
	ownShare      float64 // of all messages
	bySender      func() [][]traffic.Event
}

// readTrace finds the senders, their rates and the rounds in a trace.
func (m *Model) readTrace() error {
	t := m.Traffic
	source := fmt.Sprintf("%q %v", t.File, t.Options)
	file, err := remember(m.cache, source, func() (*trace.Trace, error) { return trace.Load(t.File, t.Options) })
	if err != nil {
		return err
	}
	if m.Profiles.Real && !file.HasReceivers {
		return m.fault("profiles.kind", "no column of %s is known to hold the recipients; use zipf, uniform or matrix profiles, or set traffic.columns", t.File)
	}
	t.Cut.Rounds = m.Rounds
	if t.RoundMessages > 0 {
		t.Cut.Seed = m.Stream("ties", 0)
	}
	m.Recording, err = remember(m.cache, fmt.Sprint(source, t.Cut), func() (*Recording, error) { return record(file, t.Cut) })
	if bad, ok := errors.AsType[*trace.KeyError](err); ok {
		return m.fault(bad.Key, "%s", bad.Text)
	}
	r := m.Recording
	m.Rounds = r.Rounds
	m.Senders = r.Senders
	m.Rates = r.replay.Rates()
	m.load = signal.Sum(m.Rates)
	m.Hashes["traffic"] = file.Hash
	m.Notes.AddInput(slices.Concat(file.Warnings, r.Warnings))
	if 2*r.EmptyRounds > r.Rounds {
		m.Notes.Add(note.EmptyRounds.With(float64(r.EmptyRounds), float64(r.Rounds)))
	}
	if len(m.Senders) > scenario.MaxSenders {
		return m.fault("traffic.senders", "the trace has %s, past the limit of %s; set this key to keep the most active", text.Counted(len(m.Senders), "sender"), text.Count(scenario.MaxSenders))
	}
	return nil
}

func record(file *trace.Trace, cut trace.Cut) (*Recording, error) {
	w, err := file.Window(cut)
	if err != nil {
		return nil, err
	}
	r := &Recording{Window: w, Rows: file.Rows, Skipped: file.Skipped, EmptyRounds: w.Rounds}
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
	}
	return r, nil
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
	if m.Crowd != nil {
		sender = m.Crowd.targets[sender]
	}
	for _, e := range m.Recording.bySender()[sender] {
		if int(e.Receiver) == receiver && int(e.Round) < m.Rounds {
			rounds = append(rounds, e.Round)
		}
	}
	return rounds
}
