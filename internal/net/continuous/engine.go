package continuous

import (
	"context"
	"io"
	"math"
	"slices"
	"sync"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/net/client"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
	"mixsim/sim"
)

// Engine has the methods of sim.Engine, and counts in rounds as that does.
type Engine struct {
	// Ledger, if set, gets every journey. It changes no draw.
	Ledger *journey.Ledger
	// Arrive, if set, gets each packet that is not dropped, as it is sent, with the time at
	// which it will arrive. The engine then neither counts it in Y nor measures its delay.
	Arrive func(p *journey.Packet, time float64)

	progress
	clients *client.Clients
	size    sim.Size
	walker  *walker
	seed    uint64
	length  int // of a block, in rounds
	due     []delivery
	delays  []int64 // by whole rounds
	times   []int64 // by law.Bin
	blocks  [2]block
	tally   sparse.Tally
}

type progress struct {
	Played                    int64 // rounds
	Sent, Dummies, MixDummies int64
	Took                      float64
}

// delivery is that of a real message or a loop.
type delivery struct{ Round, To int32 }

type block struct {
	x, y           sparse.Counts
	hits           []sparse.Hit
	denseX, denseY []int32
	seen           journey.Batch
}

// BlockPackets returns about how many packets a block has. They repay waking the
// taps' thread and fit the cache, unless more are inside: each block looks at all of those.
func BlockPackets(load, meanDelay float64) float64 { return max(12_000, load, load*meanDelay/2) }

// New returns an engine at round 0 with an empty network.
func New(clients *client.Clients, net *Net, meanDelay float64, seed uint64) *Engine {
	e := &Engine{clients: clients, size: clients.Size(), walker: newWalker(net), seed: seed, times: make([]int64, law.Bins)}
	load := e.size.Load + net.MixLoad
	e.length = int(min(BlockPackets(load, meanDelay)/load, 1<<16))
	return e
}

// Round returns how many rounds have been played.
func (e *Engine) Round() int { return int(e.Played) }

// Run is sim.Engine's.
func (e *Engine) Run(ctx context.Context, rounds int, observers ...sim.Observer) error {
	const mostCells = 1 << 19
	senders, width := e.size.Senders, e.size.Receivers
	return e.run(ctx, rounds, min(e.length, mostCells/max(width, senders)), func(b *block, first, rows int) (err error) {
		b.denseX = slices.Grow(b.denseX[:0], rows*senders)[:rows*senders]
		e.clients.Count(first, b.denseX)
		e.play(b, first+rows)
		b.denseY = append(b.denseY[:0], make([]int32, rows*width)...)
		for _, hit := range b.hits {
			b.denseY[int(hit.Row)*width+int(hit.Column)]++
		}
		for i := 0; i < len(observers) && err == nil; i++ {
			err = observers[i].Observe(b.denseX, b.denseY)
		}
		return err
	})
}

// RunSparse is sim.Engine's.
func (e *Engine) RunSparse(ctx context.Context, rounds int, observe func(x, y *sparse.Counts) error) error {
	return e.run(ctx, rounds, e.length, func(b *block, first, rows int) error {
		e.clients.CountSparse(first, rows, &b.x)
		e.play(b, first+rows)
		e.tally.Count(&b.y, e.size.Receivers, rows, b.hits)
		return observe(&b.x, &b.y)
	})
}

// run lets the taps take one block while the next is played and observed.
func (e *Engine) run(ctx context.Context, rounds, length int, step func(b *block, first, rows int) error) error {
	var tapping sync.WaitGroup
	defer tapping.Wait()
	length = max(1, length)
	for turn := 0; e.Round() < rounds; turn++ {
		if turn > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		b := &e.blocks[turn%2]
		end := min(rounds, (e.Round()/length+1)*length)
		if err := step(b, e.Round(), end-e.Round()); err != nil {
			return err
		}
		if e.Ledger != nil {
			tapping.Wait()
			tapping.Go(func() { e.Ledger.Take(&b.seen) })
		}
	}
	return nil
}

// play sends the packets that the clients have just counted.
func (e *Engine) play(b *block, end int) {
	first := e.Round()
	var seen *journey.Batch
	if e.Ledger != nil {
		seen = &b.seen
		*seen = journey.Batch{From: float64(first), Until: float64(end), Journeys: seen.Journeys[:0], Hops: seen.Hops[:0]}
	}
	for round := first; round < end; round++ {
		e.walker.stream = rng.Stream(e.seed, round)
		packets := e.clients.Packets(round)
		for k := range packets {
			e.send(&packets[k], seen)
		}
		e.makeDummies(round, seen)
	}
	b.hits = b.hits[:0]
	later := e.due[:0]
	for _, d := range e.due {
		if int(d.Round) >= end {
			later = append(later, d)
		} else {
			b.hits = append(b.hits, sparse.Hit{Row: d.Round - int32(first), Column: sim.Receiver(d.To)})
		}
	}
	e.due = later
	e.Played = int64(end)
}

func (e *Engine) send(p *journey.Packet, seen *journey.Batch) {
	took := e.walker.walk(e.walker.Entry, p, seen)
	arrives := int32(p.Sent + took)
	switch {
	case p.To == sim.Dummy:
	case e.Arrive != nil:
		e.Arrive(p, p.Sent+took)
	default:
		e.due = append(e.due, delivery{arrives, p.To})
	}
	if p.To < 0 {
		e.Dummies++
	}
	if p.To < 0 || e.Arrive != nil {
		return
	}
	took += p.Sent - p.Written
	e.Sent++
	e.Took += took
	e.times[law.Bin(took)]++
	k := int(arrives) - int(p.Written)
	for k >= len(e.delays) {
		e.delays = append(e.delays, 0)
	}
	e.delays[k]++
}

// makeDummies comes last in its round, so without a ledger their journeys can be skipped.
func (e *Engine) makeDummies(round int, seen *journey.Batch) {
	w := e.walker
	load := w.MixLoad
	if load == 0 {
		return
	}
	r := rng.New(e.seed, -1-round)
	for at := r.ExpFloat64(); at < load; at += r.ExpFloat64() {
		e.MixDummies++
		if seen != nil {
			now := float64(round) + at/load
			w.walk(w.anyMaker(), &journey.Packet{Sender: journey.FromMix, To: sim.Dummy, Written: now, Sent: now}, seen)
		}
	}
}

// Finish counts the messages. Its Dummies are the senders'.
func (e *Engine) Finish() sim.Tally {
	t := sim.Tally{Sent: e.Sent, Dummies: e.Dummies, Delays: e.delays}
	for _, d := range e.due {
		if d.To >= 0 {
			t.InFlight++
		}
	}
	t.Delivered = t.Sent - t.InFlight
	return t
}

// Times returns the delays of the real messages, from writing to delivery.
func (e *Engine) Times() law.Histogram {
	h := law.Histogram{Sum: e.Took, Counts: map[int]int64{}}
	for bin, count := range e.times {
		if count > 0 {
			h.Counts[bin] = count
		}
	}
	return h
}

type filledBin struct{ Bin, Count int64 }

// Save writes the engine's state, between calls of Run.
func (e *Engine) Save(to io.Writer) error {
	clients, err := e.clients.MarshalBinary()
	w := &wire.Writer{W: to, Err: err}
	w.Bytes(clients)
	wire.Put(w, []progress{e.progress})
	wire.Put(w, e.due)
	wire.Put(w, e.delays)
	var filled []filledBin
	for bin, count := range e.times {
		if count > 0 {
			filled = append(filled, filledBin{int64(bin), count})
		}
	}
	wire.Put(w, filled)
	return w.Err
}

// Load reads what Save wrote into a new engine with the same clients and network.
func (e *Engine) Load(from io.Reader) error {
	r := &wire.Reader{R: from}
	r.Require(e.clients.UnmarshalBinary(r.Bytes()) == nil)
	e.progress = wire.GetOne[progress](r)
	r.Require(e.Played >= 0 && e.Played <= math.MaxInt32)
	e.due = wire.Get[delivery](r)
	for _, d := range e.due {
		r.Require(int64(d.Round) >= e.Played && uint(sim.Receiver(d.To)) < uint(e.size.Receivers))
	}
	e.delays = wire.Get[int64](r)
	for _, f := range wire.Get[filledBin](r) {
		r.Require(uint64(f.Bin) < law.Bins)
		if r.Err == nil {
			e.times[f.Bin] = f.Count
		}
	}
	return r.Err
}
