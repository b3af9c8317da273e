package sim

import (
	"encoding"
	"io"
	"math"

	"mixsim/internal/wire"
)

// Save writes the engine's state, between calls of Run.
func (e *Engine) Save(to io.Writer) error {
	w := &wire.Writer{W: to}
	w.Int(int64(e.round))
	w.Int(int64(e.segment))
	var source []byte
	if m, ok := e.source.(encoding.BinaryMarshaler); ok {
		var err error
		if source, err = m.MarshalBinary(); err != nil {
			return err
		}
	}
	w.Bytes(source)
	for _, s := range e.shards {
		w.Int(s.sent)
		w.Int(s.dropped)
		w.Int(int64(len(s.delays)))
		for _, count := range s.delays {
			w.Int(count)
		}
		for i := range s.stations {
			stream, err := s.stations[i].rand.MarshalBinary()
			if err != nil {
				return err
			}
			w.Bytes(stream)
			held := s.stations[i].node.Held()
			w.Int(int64(len(held)))
			for _, list := range held {
				saveMessages(w, list)
			}
			if node, ok := s.stations[i].node.(Stateful); ok {
				w.Bytes(node.State())
			}
		}
		for _, l := range s.lines {
			for _, list := range l.ring {
				saveMessages(w, list)
			}
		}
	}
	return w.Err
}

func saveMessages(w *wire.Writer, list []Message) {
	w.Int(int64(len(list)))
	for _, m := range list {
		w.Int(int64(m.To)<<32 | int64(m.Sent))
	}
}

// Load reads what Save wrote into a new engine with the same source and network.
func (e *Engine) Load(from io.Reader) error {
	r := &wire.Reader{R: from}
	e.round = r.Count(math.MaxInt32)
	r.Require(r.Int() == int64(e.segment))
	source := r.Bytes()
	if u, ok := e.source.(encoding.BinaryUnmarshaler); ok {
		r.Require(u.UnmarshalBinary(source) == nil)
	}
	for _, s := range e.shards {
		s.sent = r.Int()
		s.dropped = r.Int()
		s.busy = true
		for n := r.Count(e.round); n > 0 && r.Err == nil; n-- {
			s.delays = append(s.delays, r.Int())
		}
		for i := range s.stations {
			st := &s.stations[i]
			r.Require(st.rand.UnmarshalBinary(r.Bytes()) == nil)
			var held [][]Message
			for n := r.Count(math.MaxInt32); n > 0 && r.Err == nil; n-- {
				held = append(held, e.loadMessages(r))
				st.held += len(held[len(held)-1])
			}
			r.Require(st.node.Restore(held) == nil)
			if node, ok := st.node.(Stateful); ok {
				r.Require(node.SetState(r.Bytes()) == nil)
			}
		}
		for _, l := range s.lines {
			for i := range l.ring {
				l.ring[i] = e.loadMessages(r)
				l.inside += len(l.ring[i])
			}
		}
	}
	return r.Err
}

func (e *Engine) loadMessages(r *wire.Reader) []Message {
	var list []Message
	for n := r.Count(math.MaxInt32); n > 0 && r.Err == nil; n-- {
		word := r.Int()
		m := Message{To: int32(word >> 32), Sent: uint32(word)}
		r.Require(int(Receiver(m.To)) < e.size.Receivers && m.Sent < uint32(e.round))
		list = append(list, m)
	}
	return list
}
