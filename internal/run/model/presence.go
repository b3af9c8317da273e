package model

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/part"
	"mixsim/internal/core/presence"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/net/client"
	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
)

// online is when the users are. They are the senders, and then the receivers who are no sender.
type online struct {
	schedule presence.Schedule // without its seed
	users    []int32           // by receiver
	shares   []float64         // of the time, by user
}

// ownReceivers finds each sender among the receivers, or gives -1: by name, or else by position.
func (b builder) ownReceivers() (own []int, byName bool) {
	u := b.Users
	own = text.Positions(u.Senders, u.Receivers)
	if b.Profiles.Real || b.Profiles.File != "" && !slices.Contains(own, -1) {
		return own, true
	}
	for i := range own {
		if own[i] = i; i >= len(u.Receivers) {
			own[i] = -1
		}
	}
	return own, false
}

// findPresence leaves no trace of a presence under which nobody is offline in the rounds observed.
func (b builder) findPresence() (err error) {
	if !b.Presence.Varies() {
		return nil
	}
	u, o := b.Users, new(online)
	own, _ := b.ownReceivers()
	names := slices.Clone(u.Senders)
	o.users = slices.Repeat([]int32{-1}, len(u.Receivers))
	for i, j := range own {
		if j >= 0 {
			o.users[j] = int32(i)
		}
	}
	for j, user := range o.users {
		if user < 0 {
			o.users[j] = int32(len(names))
			names = append(names, u.Receivers[j])
		}
	}
	p, extent := b.Presence, float64(b.Rounds)
	o.schedule = presence.Schedule{Users: len(names), Session: p.Session, Absence: p.Absence, Whole: !b.Topology.Continuous}
	switch {
	case p.File != "":
		o.schedule.Edges, extent, err = b.readSpans(names)
	case p.Linger > 0:
		o.schedule.Edges = u.Recording.activity(len(names), p.Linger)
	}
	if err != nil {
		return err
	}
	if o.schedule.Edges != nil && !slices.ContainsFunc(o.schedule.Edges, b.hasAbsence) {
		u.Recording = u.Recording.inRounds(!b.Topology.Continuous)
		return nil
	}
	o.findShares(extent)
	u.online = o
	return b.slowSenders()
}

func (b builder) hasAbsence(edges []float64) bool {
	return len(edges) == 0 || edges[0] > 0 || edges[1] < float64(b.Rounds)
}

func (o *online) findShares(extent float64) {
	s := &o.schedule
	o.shares = slices.Repeat([]float64{s.Session / (s.Session + s.Absence)}, s.Users)
	for user, clock := 0, s.Clock(); user < len(s.Edges); user++ {
		o.shares[user] = clock.Online(int32(user), 0, extent) / extent
	}
}

// slowSenders makes the Rates means over all the time. A trace's are that already.
func (b builder) slowSenders() error {
	u := b.Users
	u.Rates, u.writing = slices.Clone(u.Rates), slices.Clone(u.writing)
	for i, share := range u.online.shares[:len(u.Rates)] {
		if u.Recording == nil || share == 0 {
			u.Rates[i] *= share
		} else {
			u.writing[i] /= share
		}
	}
	if u.load = signal.Sum(u.Rates); u.load == 0 {
		return b.fault("presence.file", "no sender who writes is ever online in the run; check the file's times and users")
	}
	return nil
}

// readSpans also returns the rounds over which a user's share online is taken. For synthetic
// senders that is the whole file, so that their rates do not depend on the rounds observed.
func (b builder) readSpans(names []string) (edges [][]float64, extent float64, err error) {
	p := b.Presence
	file, err := remember(b.cache, fmt.Sprintf("%q %v", p.File, p.Options), func() (*trace.Spans, error) { return trace.LoadSpans(p.File, p.Options) })
	if err != nil {
		return nil, 0, err
	}
	b.Hashes["presence"] = file.Hash
	b.Notes.AddInput(file.Warnings, filepath.Base(p.File))
	rows, err := b.matchSpans(names, file.Users)
	if err != nil {
		return nil, 0, err
	}
	var origin int64
	if r := b.Users.Recording; r != nil && r.dated == file.Dated {
		origin = r.Start
	} else if file.Dated {
		origin = file.First
	}
	// A trace's moments are rounded likewise, so a message at a span's start lies within it.
	round := int64(b.Traffic.Round)
	inRounds := func(time int64) float64 {
		return float64((time-origin)/round) + float64((time-origin)%round)/float64(round)
	}
	spans := make([][]presence.Span, len(file.Users))
	for _, row := range file.Rows {
		spans[row.User] = append(spans[row.User], presence.Span{From: inRounds(row.Start), Until: inRounds(row.End)})
	}
	for _, row := range rows {
		edges = append(edges, presence.Merge(spans[row]))
	}
	extent = float64(b.Rounds)
	if end := inRounds(file.Last); end < extent-1 {
		b.Notes.Add(note.SpansEnd.With(max(0, end), extent))
	} else if b.Users.Recording == nil {
		extent = max(extent, end)
	}
	return edges, extent, nil
}

// matchSpans finds each user in a file: by name, or else in order.
func (b builder) matchSpans(names, listed []string) ([]int, error) {
	rows := text.Positions(names, listed)
	missing := slices.Index(rows, -1)
	if missing < 0 {
		return rows, nil
	}
	found := len(slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return row < 0 }))
	named := !slices.Equal(b.Users.Senders, numbered(len(b.Users.Senders)))
	if len(listed) < len(names) || named && 2*found > len(names) {
		return nil, b.fault("presence.file", "the file has no span for the user %s, and names %s of the run's %s, receivers included; "+
			"give each a row, in which a span may be empty, or use fewer users", text.Quote(names[missing]), text.Count(found), text.Counted(len(names), "user"))
	}
	if named || len(listed) > len(names) {
		b.Notes.Add(note.UnlabelledSpans.With(float64(len(names)), float64(len(listed))))
	}
	for k := range rows {
		rows[k] = k
	}
	return rows, nil
}

// schedule is that of a trial, or nil if everyone is always online.
func (u *Users) schedule(t part.Trial) *presence.Schedule {
	if u.online == nil {
		return nil
	}
	s := u.online.schedule
	s.Seed = t.Seed("presence")
	return &s
}

// overTime turns the senders' rates while online into means over all the time.
func (u *Users) overTime(rates []float64) []float64 {
	if u.online == nil {
		return rates
	}
	rates = slices.Clone(rates)
	for i := range rates {
		rates[i] *= u.online.shares[i]
	}
	return rates
}

// holdsMessages reports whether a message may be written while its sender is offline.
func (m *Model) holdsMessages() bool {
	return m.Users.online != nil && m.Users.Recording != nil && m.Presence.Linger == 0
}

// presenceParts has the stage that silences the senders. The stages of cover look the spans up themselves.
func (b builder) presenceParts() part.List {
	u := b.Users
	if u.online == nil {
		return nil
	}
	const name = "users who go offline"
	return part.List{{Name: name, Holds: part.Delay, Why: note.NoFormulaFor.Of(name), Entry: func(t part.Trial) journey.Stage {
		if u.Recording != nil {
			return &client.Outbox{Online: u.schedule(t).Clock(), Users: u.sizes()}
		}
		return client.Silence{Online: u.schedule(t).Clock()}
	}}}
}

// Online measures the presence in the first trials.
func (m *Model) Online(trials int) *result.Presence {
	if m.Users.online == nil {
		return &result.Presence{Online: 1}
	}
	var share, absent float64
	if m.Users.online.schedule.Edges != nil {
		trials = 1
	}
	rounds := float64(m.Rounds)
	scored, _ := m.ActiveScored()
	for trial := range trials {
		s := m.Users.schedule(m.trial(trial))
		clock := s.Clock()
		for _, sender := range scored {
			if clock.Next(sender, 0) >= rounds {
				absent += 1 / float64(trials*len(scored))
			}
		}
		for user := range int32(s.Users) {
			share += clock.Online(user, 0, rounds) / rounds / float64(trials*s.Users)
		}
	}
	return &result.Presence{Online: min(1, share), NeverOnline: min(1, absent)}
}

// expectedOnline is Online before a run.
func (m *Model) expectedOnline() *result.Presence {
	o := m.Users.online
	if o == nil || o.schedule.Edges != nil {
		return m.Online(1)
	}
	return &result.Presence{Online: o.shares[0], NeverOnline: (1 - o.shares[0]) * math.Exp(-float64(m.Rounds)/m.Presence.Absence)}
}
