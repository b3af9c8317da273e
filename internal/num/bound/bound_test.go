package bound

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"mixsim/internal/num/rng"
)

const until = 5

var (
	later    = math.Inf(1)
	zipf     = Prior{Weights: []float64{0.7, 0.3}}
	uniform  = Prior{Weights: []float64{0.5, 0.5}}
	falling  = []float64{0.45, 0.1, 0.3, 0.15}
	halving  = func(lag int) float64 { return math.Exp2(-float64(lag) - 1) }
	mixWaits = [][]float64{falling, nil, {0.2, 0.5, 0.3}} // the second is memoryless
)

func message(sender, to int32, sent, delivered float64) Packet {
	return Packet{Sender: sender, To: to, Message: true, Real: 1, Sent: sent, Delivered: delivered}
}

// tiny has three senders and four receivers. Its last packet is still inside.
func tiny(prior Prior) *World {
	w := &World{Senders: 3, Receivers: 4, Prior: prior, Whole: true, Edges: NewDelay(1, falling, true)}
	if prior.Weights != nil {
		w.Friends = [][]int32{{0, 1}, {2, 0}, {3, 1}}
	}
	w.Packets = []Packet{
		message(0, 0, 0, 2), message(1, 2, 0, 1), message(0, 1, 1, 1), message(2, 3, 1, 4), message(0, 0, 2, 3), message(1, 0, 2, 4),
		message(2, 1, 3, later),
	}
	return w
}

// withDummies makes two packets the senders' dummies, which come back if there are homes.
func (w *World) withDummies(home []int32) *World {
	w.Home = home
	for k := range w.Packets {
		p := &w.Packets[k]
		if p.Real = []float64{0.6, 0.3, 0.8}[p.Sender]; k == 1 || k == 4 {
			p.Message, p.To = false, w.home(p.Sender)
		}
	}
	return w
}

func (w *World) withNetwork(rates, echoes []float64) *World {
	w.Packets, w.Rates, w.Echoes = w.Packets[2:], rates, echoes
	w.Dummies = []Dummy{{2, 1, none}, {3, 3, none}}
	if echoes != nil {
		w.Dummies[0].Sender, w.Dummies[1].Sender = 0, 2
	}
	return w
}

// onLinks sends the packets through one of two mixes, and most of them through a third. A mix adds a dummy.
func (w *World) onLinks() *World {
	w.Edges = nil
	for _, waits := range mixWaits {
		if w.Mixes = append(w.Mixes, nil); waits != nil {
			w.Mixes[len(w.Mixes)-1] = NewDelay(1, waits, true)
		}
	}
	for k, p := range w.Packets {
		between := min(p.Sent+float64(k%2), p.Delivered)
		if k == 2 { // the next mix is corrupt
			between = p.Delivered
		} else {
			w.Visits = append(w.Visits, Visit{int32(k), 2, between, p.Delivered})
		}
		w.Visits = append(w.Visits, Visit{int32(k), int32(k / 3 % 2), p.Sent, between})
	}
	w.Packets = append(w.Packets, Packet{Sender: FromMix, To: Dropped, Sent: 2, Delivered: 3})
	w.Visits = append(w.Visits, Visit{int32(len(w.Packets) - 1), 2, 2, 3})
	slices.SortStableFunc(w.Visits, func(a, b Visit) int { return int(3*(a.In-b.In)) + int(a.Mix-b.Mix) })
	return w
}

// messages counts those of each sender to each receiver.
type messages [3][4]int

// naive lists every world that fits what was seen, and sums their weights by their messages, without the prior.
type naive struct {
	*World
	stays   []Visit
	leaves  []int // by stay: the stay whose departure it has, or none
	weights map[messages]float64
}

func enumerate(w *World) map[messages]float64 {
	n := &naive{World: w, stays: w.Visits, weights: map[messages]float64{}}
	if w.Edges != nil {
		for k, p := range w.Packets {
			if p.To == Dropped {
				p.Delivered = later
			}
			n.stays = append(n.stays, Visit{int32(k), 0, p.Sent, p.Delivered})
		}
		for k, d := range w.Dummies { // departures without an arrival
			n.stays = append(n.stays, Visit{int32(-1 - k), 0, later, d.Time})
		}
	}
	n.match(1)
	return n.weights
}

func (n *naive) waits(mix int32, lag int) float64 {
	if waits := mixWaits[mix]; lag < 0 || waits != nil && lag >= len(waits) {
		return 0
	} else if waits != nil {
		return waits[lag]
	}
	return halving(lag)
}

// match gives the next arrival each departure of its mix that is free, or none.
func (n *naive) match(weight float64) {
	if weight == 0 {
		return
	}
	if len(n.leaves) == len(n.stays) {
		n.explain(weight)
		return
	}
	try := func(departure int, chance float64) {
		n.leaves = append(n.leaves, departure)
		n.match(weight * chance)
		n.leaves = n.leaves[:len(n.leaves)-1]
	}
	s := n.stays[len(n.leaves)]
	if s.In == later {
		try(none, 1)
		return
	}
	inside := 1.0
	for lag := range until - int(s.In) {
		inside -= n.waits(s.Mix, lag)
	}
	if p := n.Packets[s.Packet]; n.Edges != nil && n.home(p.Sender) == Dropped {
		inside = 1 - p.Real + p.Real*inside
	}
	try(none, math.Round(inside*1e9)/1e9)
	for k, other := range n.stays {
		if other.Mix == s.Mix && other.Out < until && !slices.Contains(n.leaves, k) {
			try(k, n.waits(s.Mix, int(other.Out-s.In)))
		}
	}
}

// option is one account of a packet that a receiver got.
type option struct {
	author int32
	chance float64
}

// explain follows the packets through a matching, and tries every account of their ends.
func (n *naive) explain(weight float64) {
	var receivers []int32
	var options [][]option
	fromNetwork := func(to int32) {
		var all []option
		for sender, rate := range n.Echoes {
			all = append(all, option{int32(sender), rate})
		}
		if n.Rates != nil {
			all = []option{{none, n.Rates[to]}}
		}
		receivers, options = append(receivers, to), append(options, all)
	}
	endOf := func(s Visit) int32 {
		if s.Packet < 0 {
			return n.Dummies[-1-s.Packet].Receiver
		}
		return n.Packets[s.Packet].To
	}
	for k, s := range n.stays {
		if s.Out < until && !slices.Contains(n.leaves, k) {
			if n.Edges == nil || n.Dummies == nil {
				return
			}
			fromNetwork(endOf(s))
		}
	}
	for k := 0; n.Edges == nil && k < len(n.Dummies); k++ {
		fromNetwork(n.Dummies[k].Receiver)
	}
	next := func(packet int32, after int) int {
		for k := after + 1; k < len(n.stays); k++ {
			if n.stays[k].Packet == packet {
				return k
			}
		}
		return none
	}
	for k, p := range n.Packets {
		left := n.leaves[next(int32(k), none)]
		for left != none && next(n.stays[left].Packet, left) != none {
			left = n.leaves[next(n.stays[left].Packet, left)]
		}
		if left == none {
			continue
		}
		var all []option
		to := endOf(n.stays[left])
		if to != Dropped && p.Real > 0 {
			all = append(all, option{p.Sender, p.Real})
		}
		if to == n.home(p.Sender) {
			all = append(all, option{none, 1 - p.Real})
		}
		receivers, options = append(receivers, to), append(options, all)
	}
	var count func(k int, m messages, weight float64)
	count = func(k int, m messages, weight float64) {
		if k == len(options) {
			n.weights[m] += weight
			return
		}
		for _, o := range options[k] {
			more := m
			if o.author != none {
				more[o.author][receivers[k]]++
			}
			count(k+1, more, weight*o.chance)
		}
	}
	count(0, messages{}, weight)
}

// evidence returns the prior's chance of a sender's messages. For friends with weights it also
// returns, weighted by that, the chance of each receiver to be a top contact and its mean share.
func evidence(prior Prior, to [4]int) (chance float64, top, mean [4]float64) {
	if prior.Weights == nil {
		chance, all := 1.0, 0
		for _, count := range to {
			chance *= math.Gamma(prior.Alpha+float64(count)) / math.Gamma(prior.Alpha)
			all += count
		}
		chance *= math.Gamma(4*prior.Alpha) / math.Gamma(4*prior.Alpha+float64(all))
		// A Dirichlet profile is independent gamma variables over their sum.
		r := rng.New(1, 0)
		const draws = 4000
		for range draws {
			var weights [4]float64
			for j, count := range to {
				weights[j] = rng.Gamma(prior.Alpha+float64(count), r)
			}
			top[slices.Index(weights[:], slices.Max(weights[:]))] += chance / draws
		}
		for j, count := range to {
			mean[j] = chance * (prior.Alpha + float64(count)) / (4*prior.Alpha + float64(all))
		}
		return chance, top, mean
	}
	for pair := range 16 {
		var p [4]float64
		p[pair/4], p[pair%4] = prior.Weights[0], prior.Weights[1]
		likelihood := 1.0 / 12
		for j, count := range to {
			likelihood *= math.Pow(p[j], float64(count))
		}
		for j := 0; j < 4 && pair/4 != pair%4; j++ {
			if mean[j] += likelihood * p[j]; p[j] == prior.Weights[0] {
				top[j] += likelihood
			}
			chance += likelihood * p[j]
		}
	}
	return chance, top, mean
}

func TestTheChainVisitsThePosterior(t *testing.T) {
	dirichlet, homes := Prior{Alpha: 0.4}, []int32{0, 2, Dropped}
	rates, echoes := []float64{0.1, 0.3, 0.05, 0.2}, []float64{0.3, 0.1, 0.2}
	for name, w := range map[string]*World{
		"zipf": tiny(zipf), "uniform": tiny(uniform), "dirichlet": tiny(dirichlet),
		"dropped dummies": tiny(zipf).withDummies(nil), "loops": tiny(dirichlet).withDummies(homes),
		"the network's dummies": tiny(zipf).withNetwork(rates, nil), "echoes": tiny(dirichlet).withNetwork(nil, echoes),
		"all dummies": tiny(zipf).withDummies(homes).withNetwork(nil, echoes),
		"links":       tiny(zipf).onLinks(), "dropped dummies on links": tiny(dirichlet).withDummies(nil).onLinks(),
		"loops on links": tiny(zipf).withDummies(homes).onLinks(), "echoes on links": tiny(dirichlet).onLinks().withEchoes(echoes),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			posterior, best := solve(w)
			for _, size := range []int{3, 48} { // the first cuts the junctions, and undoes some moves
				compareVisits(t, w, size, posterior)
			}
			limits, _ := w.Limits(context.Background(), Job{Until: until, Senders: []int32{0, 1, 2}, Sweeps: 20_000, Seed: 1})
			const tolerance = 4 * 0.5 / 44.7 // standard errors of a share of 2,000 states
			for i, l := range limits {
				if math.Abs(l.Named-best[i].Named) > tolerance || math.Abs(l.Blind-l.Error-best[i].Blind) > tolerance/2 {
					t.Errorf("sender %d: got %+v; the best adversary names %.3f and gains %.3f", i, l, best[i].Named, best[i].Blind)
				}
			}
		})
	}
}

func (w *World) withEchoes(echoes []float64) *World {
	w.Echoes, w.Dummies = echoes, []Dummy{{2, 1, 0}, {3, 3, 2}}
	return w
}

// solve returns the posterior of the messages. For each sender it has the best adversary's chance of naming, and as Blind what it gains on a blind guess.
func solve(w *World) (map[messages]float64, [3]Limit) {
	type known struct {
		chance    float64
		top, mean [4]float64
	}
	posterior, total, rows := enumerate(w), 0.0, map[[4]int]known{}
	var top, mean [3][4]float64
	for m := range posterior {
		for _, row := range m {
			if _, ok := rows[row]; !ok {
				chance, top, mean := evidence(w.Prior, row)
				rows[row] = known{chance, top, mean}
			}
			posterior[m] *= rows[row].chance
		}
		total += posterior[m]
	}
	for m := range posterior {
		posterior[m] /= total
		for i := 0; i < len(m) && posterior[m] > 0; i++ {
			for j, row := 0, rows[m[i]]; j < 4; j++ {
				top[i][j] += posterior[m] * row.top[j] / row.chance
				mean[i][j] += posterior[m] * row.mean[j] / row.chance
			}
		}
	}
	var best [3]Limit
	for i := range best {
		best[i].Named = slices.Max(top[i][:])
		for _, share := range mean[i] {
			best[i].Blind += (share - 0.25) * (share - 0.25)
		}
	}
	return posterior, best
}

// compareVisits takes each state's standard error from batches of sweeps.
func compareVisits(t *testing.T, w *World, size int, posterior map[messages]float64) {
	const batches, sweeps, sigmas = 30, 700, 5
	c := newChain(w.viewBefore(until, rng.New(1, 0)), 2)
	c.size = size
	visits := map[messages][]float64{}
	for m := range posterior {
		visits[m] = make([]float64, batches)
	}
	for k := range batches * sweeps {
		c.sweep()
		var m messages
		for ending, author := range c.authors {
			if author != none {
				m[author][c.endings[ending]]++
			}
		}
		if posterior[m] == 0 {
			t.Fatalf("the chain visits %v, which is impossible", m)
		}
		visits[m][k/sweeps] += 1.0 / sweeps
	}
	for m, want := range posterior {
		got, spread := stat.MeanStdDev(visits[m], nil)
		if se := max(spread, 2*math.Sqrt(want/sweeps)) / math.Sqrt(batches); math.Abs(got-want) > sigmas*se {
			t.Errorf("in parts of %d, %v has %.4f of the visits, want %.4f", size, m, got, want)
		}
	}
	if len(posterior) < 5 {
		t.Errorf("only %d states are possible", len(posterior))
	}
}
