package links

import (
	"mixsim/internal/core/journey"
	"mixsim/internal/wire"
	"mixsim/sim"
)

// Save is journey.Stateful's.
func (o *Observer) Save(w *wire.Writer) {
	wire.Put(w, []state{o.state})
	for _, m := range o.mixes {
		wire.Put(w, []pool{m.pool})
		wire.Put(w, m.cohorts)
	}
	wire.Put(w, o.draws)
	for i := range o.beliefs {
		w.Floats(o.beliefs[i][:])
	}
}

// Load is journey.Stateful's.
func (o *Observer) Load(r *wire.Reader) {
	o.loadMixes(r)
	o.draws = wire.Get[int64](r)
	o.loadBeliefs(r)
}

// LoadWithLedger reads an older checkpoint, in which the observer kept the ledger itself.
// That knew of a packet only what the observer needs.
func (o *Observer) LoadWithLedger(r *wire.Reader, ledger *journey.Ledger) {
	type packet struct {
		Sender       int32
		Real, Honest bool
		Tag          int8
		Draw         int64
	}
	o.loadMixes(r)
	for _, p := range wire.Get[packet](r) {
		j := journey.Journey{Packet: journey.Packet{Sender: p.Sender}, Honest: p.Honest}
		if !p.Real {
			j.To = sim.Dummy
		}
		ledger.Journeys = append(ledger.Journeys, j)
		o.draws = append(o.draws, p.Draw)
	}
	ledger.Free = wire.Get[int32](r)
	ledger.Later = wire.Get[journey.Hop](r)
	o.loadBeliefs(r)
}

func (o *Observer) loadMixes(r *wire.Reader) {
	const largestBatch = 1 << 50
	o.state = wire.GetOne[state](r)
	r.Require(o.Tagged >= 0)
	for _, sender := range o.Watched {
		r.Require(uint(sender) < uint(len(o.Rates)) || sender == nobody)
	}
	for _, s := range []*series{&o.Entropy, &o.Epsilon, &o.Delta} {
		r.Require(s.Size > 0 && s.Size < largestBatch && s.Samples >= 0 && s.Samples <= s.Size*int64(len(s.X)))
	}
	for i := range o.mixes {
		o.mixes[i].pool = wire.GetOne[pool](r)
		o.mixes[i].cohorts = wire.Get[cohort](r)
	}
}

func (o *Observer) loadBeliefs(r *wire.Reader) {
	o.beliefs = make([]belief, len(o.draws))
	for i := range o.beliefs {
		r.Floats(o.beliefs[i][:])
	}
}
