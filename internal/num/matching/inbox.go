package matching

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
	"sort"
)

// Fetch is the packets that a receiver takes from its inbox at once. They arrived there at
// some time from Since to Until, so that whole span has one v.
type Fetch struct {
	Output
	Since, Until float64
}

// Inboxes is what an adversary sees of the packets that wait for their receivers.
type Inboxes struct {
	Fetches []Fetch // in the order of their times
	// FillingSince returns, by receiver, since when its inbox has not been emptied at some time. It is safe for concurrent use.
	FillingSince func(time float64) []float64
}

// before returns the fetches that were seen before a time. Without inboxes there are none.
func (in *Inboxes) before(time float64) []Fetch {
	if in == nil {
		return nil
	}
	return in.Fetches[:sort.Search(len(in.Fetches), func(k int) bool { return in.Fetches[k].Time >= time })]
}

// separate returns the fetches whose spans last at least so long. The others join some outputs, at their middles.
func separate(fetches []Fetch, outputs []Output, least float64, whole bool) (long []Fetch, _ []Output) {
	outputs = slices.Clip(outputs)
	for _, f := range fetches {
		if f.Until-f.Since >= least {
			long = append(long, f)
			continue
		}
		if f.Time = (f.Since + f.Until) / 2; whole {
			f.Time = math.Floor(f.Time)
		}
		outputs = append(outputs, f.Output)
	}
	if len(long) < len(fetches) {
		slices.SortStableFunc(outputs, func(a, b Output) int { return cmp.Compare(a.Time, b.Time) })
	}
	return long, outputs
}

// halves are the moments of a whole round that stand for all. A pull comes between them.
var halves = [2]float64{0.25, 0.75}

// postbox puts a circuit's deposits in the order of their times. A deposit adds a slot to all inboxes at once.
type postbox struct {
	slot    int32 // holds the inboxes
	pending deposits
	times   []float64 // of the deposits that the circuit has
}

type planned struct {
	time  float64
	slot  int32
	a     float64
	spent bool // it is the slot's last use
}

// deposits is a heap, the earliest first.
type deposits []planned

func (d deposits) Len() int           { return len(d) }
func (d deposits) Less(i, j int) bool { return d[i].time < d[j].time }
func (d deposits) Swap(i, j int)      { d[i], d[j] = d[j], d[i] }

func (d *deposits) Push(one any) { *d = append(*d, one.(planned)) }

func (d *deposits) Pop() any {
	last := (*d)[len(*d)-1]
	*d = (*d)[:len(*d)-1]
	return last
}

func (p *postbox) plan(d planned) { heap.Push(&p.pending, d) }

// emitBefore gives the circuit the deposits before a time, and appends the slots that are then spent.
func (p *postbox) emitBefore(c *circuit, time float64, spent []int32) []int32 {
	for len(p.pending) > 0 && p.pending[0].time < time {
		d := heap.Pop(&p.pending).(planned)
		c.emit(deposit, p.slot, d.slot, d.a)
		p.times = append(p.times, d.time)
		if d.spent {
			spent = append(spent, d.slot)
		}
	}
	return spent
}

// emptying ends a span of one receiver's inbox, after so many deposits.
type emptying struct {
	deposits int
	receiver int32
	output   int32 // that got the span's packets, or unclaimed or stillInside
}

const (
	unclaimed   = -1 // nothing arrived, or all that did was seen at once
	stillInside = -2 // what arrived has yet to be seen
)

// mail returns the inboxes until some time. The fetches are the solver's last outputs. Without a postbox it has none.
func (p *postbox) mail(s *solver, in *Inboxes, fetches []Fetch, until float64) mail {
	if p == nil {
		return mail{}
	}
	var all []emptying
	add := func(time float64, receiver, output int32) {
		all = append(all, emptying{sort.SearchFloat64s(p.times, time), receiver, output})
	}
	for k, f := range fetches {
		add(f.Since, f.Receiver, unclaimed)
		add(f.Until, f.Receiver, int32(len(s.outputs)-len(fetches)+k))
	}
	for receiver, since := range in.FillingSince(until) {
		add(since, int32(receiver), unclaimed)
		add(until, int32(receiver), stillInside)
	}
	slices.SortStableFunc(all, func(a, b emptying) int { return cmp.Compare(a.deposits, b.deposits) })
	return mail{slot: p.slot, emptyings: all}
}

// withFetches returns some outputs, and then those of some fetches.
func withFetches(outputs []Output, fetches []Fetch) []Output {
	if len(fetches) == 0 {
		return outputs
	}
	all := append(make([]Output, 0, len(outputs)+len(fetches)), outputs...)
	for _, f := range fetches {
		all = append(all, f.Output)
	}
	return all
}

// mail is the inboxes of a circuit that runs.
type mail struct {
	slot      int32
	emptyings []emptying
	deposits  int // in the steps that run
	// dropsUnseen says that a deposit may be a dummy that is dropped, which the solver does not count as unseen.
	dropsUnseen bool
}

// collect gives the outputs what is in the inboxes after so many deposits. It returns the emptyings that remain.
func collect(s *solver, inboxes []float32, left []emptying, deposits int) []emptying {
	for ; len(left) > 0 && left[0].deposits <= deposits; left = left[1:] {
		if e := left[0]; e.output >= 0 {
			s.v[e.output] += inboxes[e.receiver]
		}
		inboxes[left[0].receiver] = 0
	}
	return left
}

// claimInboxes is collect in reversed time: each inbox gets the claim on what comes with the deposit of that number.
func claimInboxes(s *solver, inboxes []float32, left []emptying, deposit int) []emptying {
	for ; len(left) > 0 && left[len(left)-1].deposits > deposit; left = left[:len(left)-1] {
		switch e := left[len(left)-1]; e.output {
		case unclaimed:
			inboxes[e.receiver] = 0
		case stillInside:
			inboxes[e.receiver] = 1
		default:
			inboxes[e.receiver] = s.v[e.output]
		}
	}
	return left
}

// mostLags is the most deposits that a bin of inputs makes, in whole rounds twice as many.
const mostLags = 64

// arrivals returns when the inputs of a bin reach the inboxes, from that bin's start, and in which shares.
// A span shorter than the spacing could fall between two of them.
func (b Bins) arrivals(whole bool) (all []planned, spacing float64) {
	var lags []int
	for k, p := range b.P {
		if p > 0 {
			lags = append(lags, k)
		}
	}
	together := (len(lags) + mostLags - 1) / mostLags
	for group := range slices.Chunk(lags, together) {
		var share, lag float64
		for _, k := range group {
			share += b.P[k]
			lag += b.P[k] * float64(b.First+k)
		}
		moments := []float64{0.5}
		if whole && b.Length == 1 {
			moments = halves[:]
		}
		for _, moment := range moments {
			all = append(all, planned{time: (lag/share + moment) * b.Length, a: share / float64(len(moments))})
		}
	}
	return all, b.Length * float64(together)
}
