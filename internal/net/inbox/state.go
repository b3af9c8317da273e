package inbox

import (
	"cmp"
	"maps"
	"slices"

	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/wire"
	"mixsim/sim"
)

type savedAssembly struct {
	Message message
	Parts   assembly
}

type filledBin struct{ Bin, Count int64 }

func byWriting(a, b message) int {
	return cmp.Or(cmp.Compare(a.Written, b.Written), cmp.Compare(a.Sender, b.Sender), cmp.Compare(a.To, b.To))
}

// Save is journey.Stateful's.
func (o *Office) Save(w *wire.Writer) {
	wire.Put(w, []totals{o.totals})
	o.coming.Save(w)
	o.arrived.Save(w)
	o.due.Save(w)
	wire.Put(w, o.queues)
	var partial []savedAssembly
	for _, m := range slices.SortedFunc(maps.Keys(o.partial), byWriting) {
		partial = append(partial, savedAssembly{m, o.partial[m]})
	}
	wire.Put(w, partial)
	wire.Put(w, o.delays)
	var filled []filledBin
	for _, bin := range slices.Sorted(maps.Keys(o.times.Counts)) {
		filled = append(filled, filledBin{int64(bin), o.times.Counts[bin]})
	}
	wire.Put(w, filled)
	wire.Put(w, []float64{o.times.Sum})
}

// Load is journey.Stateful's.
func (o *Office) Load(r *wire.Reader) {
	o.totals = wire.GetOne[totals](r)
	r.Require(o.Rounds >= 0 && o.Rounds < journey.Never)
	isReceiver := func(_ int, receiver int32) bool { return uint(receiver) < uint(o.Receivers) }
	o.coming.Load(r, func(round int, a arrival) bool {
		return o.Padded > 0 && isReceiver(round, sim.Receiver(a.To)) && journey.RoundOf(a.Time) == round && a.Written >= 0 && a.Written < float64(round+1)
	})
	o.arrived.Load(r, isReceiver)
	o.due.Load(r, func(round int, receiver int32) bool { return receiver == wholeMessage || isReceiver(round, receiver) })
	queues := wire.Get[queue](r)
	r.Require(len(queues) == len(o.queues) && !slices.ContainsFunc(queues, func(q queue) bool { return !(q.Tick >= 0) }))
	copy(o.queues, queues)
	for _, saved := range wire.Get[savedAssembly](r) {
		r.Require(saved.Parts.Fetched >= 0)
		o.partial[saved.Message] = saved.Parts
	}
	o.delays = wire.Get[int64](r)
	for _, f := range wire.Get[filledBin](r) {
		r.Require(uint64(f.Bin) < law.Bins)
		o.times.Counts[int(f.Bin)] = f.Count
	}
	o.times.Sum = wire.GetOne[float64](r)
}
