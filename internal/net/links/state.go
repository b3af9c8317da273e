package links

import (
	"io"

	"mixsim/internal/wire"
)

// Save writes the observer's state.
func (o *Observer) Save(to io.Writer) error {
	w := &wire.Writer{W: to}
	wire.Put(w, []state{o.state})
	for _, m := range o.mixes {
		wire.Put(w, []pool{m.pool})
		wire.Put(w, m.cohorts)
	}
	wire.Put(w, o.packets)
	wire.Put(w, o.free)
	wire.Put(w, o.later)
	for i := range o.beliefs {
		w.Floats(o.beliefs[i][:])
	}
	return w.Err
}

// Load reads what Save wrote into a new observer with the same Config, which goes on from a round.
func (o *Observer) Load(from io.Reader, round int) error {
	r := &wire.Reader{R: from}
	o.state = wire.GetOne[state](r)
	r.Require(o.Tagged >= 0)
	for _, sender := range o.Watched {
		r.Require(uint(sender) < uint(len(o.Rates)) || sender == nobody)
	}
	for _, s := range []*series{&o.Entropy, &o.Epsilon, &o.Delta} {
		r.Require(s.Size > 0 && s.Size < 1<<50 && s.Samples >= 0 && s.Samples <= s.Size*int64(len(s.X)))
	}
	for i := range o.mixes {
		o.mixes[i].pool = wire.GetOne[pool](r)
		o.mixes[i].cohorts = wire.Get[cohort](r)
	}
	o.packets = wire.Get[Packet](r)
	o.free = wire.Get[int32](r)
	o.later = wire.Get[Hop](r)
	o.beliefs = make([]belief, len(o.packets))
	for i, p := range o.packets {
		r.Require(p.Tag >= 0 && p.Tag <= tags)
		r.Floats(o.beliefs[i][:])
	}
	for _, handle := range o.free {
		r.Require(o.admitted(handle))
	}
	for _, h := range o.later {
		r.Require(o.admitted(h.Packet) && int(max(h.From, h.To)) < len(o.mixes) && h.Time >= float64(round))
	}
	return r.Err
}

func (o *Observer) admitted(handle int32) bool { return uint(handle) < uint(len(o.packets)) }
