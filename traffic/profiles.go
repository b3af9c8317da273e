// Package traffic says who sends when and to whom.
//
// A source draws from streams of its own seed, so every network that it feeds
// meets the same messages.
package traffic

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Profiles is the matrix P: row i is the distribution of sender i's recipients.
// It implements gonum's mat.Matrix, and stores no zeros.
type Profiles struct {
	receivers int
	friends   [][]int32   // by sender
	weights   [][]float64 // by sender, like friends

	// Where all senders weigh their friends alike, one table draws a rank, and
	// flat holds the friends of sender i from i·stride on.
	rank   *rng.Table
	flat   []int32
	stride int

	each []rng.Alias // otherwise
}

// Zipf gives each sender random friends, of whom number f has weight 1/f.
// It needs 1 ≤ friends ≤ receivers.
func Zipf(senders, receivers, friends int, seed uint64) *Profiles {
	weights := make([]float64, friends)
	for f := range weights {
		weights[f] = 1 / float64(f+1)
	}
	return ranked(senders, receivers, friends, weights, seed)
}

// Uniform gives each sender random friends of equal weight. It needs
// 1 ≤ friends ≤ receivers.
func Uniform(senders, receivers, friends int, seed uint64) *Profiles {
	stride := friends
	if friends == receivers {
		stride = 0 // one list serves everyone
	}
	return ranked(senders, receivers, stride, slices.Repeat([]float64{1}, friends), seed)
}

func ranked(senders, receivers, stride int, weights []float64, seed uint64) *Profiles {
	p := &Profiles{receivers: receivers, rank: rng.NewTable(signal.Normalize(weights)), stride: stride}
	p.friends, p.weights = make([][]int32, 0, senders), make([][]float64, 0, senders)
	p.flat = make([]int32, max(senders*stride, len(weights)))
	deck, r := make([]int32, receivers), rng.New(rng.Derive(seed, "friends", 0), 0)
	for j := range deck {
		deck[j] = int32(j)
	}
	for i := range senders {
		friends := p.flat[i*stride:][:len(weights)]
		for f := 0; f < len(friends) && (i == 0 || stride > 0); f++ {
			j := f + r.IntN(receivers-f)
			deck[f], deck[j] = deck[j], deck[f]
			friends[f] = deck[f]
		}
		p.friends, p.weights = append(p.friends, friends), append(p.weights, weights)
	}
	return p
}

// FromRows takes each sender's non-negative weights from row, which gets a
// slice of zeros to fill, and scales them to sum to 1. A sender whose weights
// are all 0 must never send.
func FromRows(senders, receivers int, row func(i int, weights []float64)) *Profiles {
	p, dense := &Profiles{receivers: receivers}, make([]float64, receivers)
	for i := range senders {
		clear(dense)
		row(i, dense)
		var friends []int32
		for j, w := range dense {
			if w > 0 {
				friends = append(friends, int32(j))
			}
		}
		p.add(friends, dense)
	}
	return p
}

// add takes the next sender's friends, in ascending order, and their weights by receiver.
func (p *Profiles) add(friends []int32, dense []float64) {
	// Heaviest first, so that numbering the receivers anew changes no draw.
	slices.SortStableFunc(friends, func(a, b int32) int { return cmp.Compare(dense[b], dense[a]) })
	weights := make([]float64, len(friends))
	for f, j := range friends {
		weights[f] = dense[j]
	}
	p.friends = append(p.friends, friends)
	p.weights = append(p.weights, signal.Normalize(weights))
	p.each = append(p.each, rng.NewAlias(weights))
}

// Dims returns the numbers of senders and receivers.
func (p *Profiles) Dims() (senders, receivers int) { return len(p.friends), p.receivers }

// At returns the probability that a message of sender i goes to receiver j.
func (p *Profiles) At(i, j int) float64 {
	if f := slices.Index(p.friends[i], int32(j)); f >= 0 {
		return p.weights[i][f]
	}
	return 0
}

// T returns the transpose.
func (p *Profiles) T() mat.Matrix { return mat.Transpose{Matrix: p} }

// DoRowNonZero visits the friends of sender i.
func (p *Profiles) DoRowNonZero(i int, visit func(i, j int, v float64)) {
	for f, j := range p.friends[i] {
		visit(i, int(j), p.weights[i][f])
	}
}

// address pushes x[i] messages for each sender i, each with its own recipient.
func (p *Profiles) address(round int, x []int32, entry *sim.Queue, r *rand.PCG) {
	total := 0
	for _, count := range x {
		total += int(count)
	}
	first := len(*entry)
	*entry = slices.Grow(*entry, total+1)[:first+total]
	// Each sender adds 1 where the next one's messages start, so the running sum
	// is a message's sender. A loop for each sender would mispredict its end.
	messages := (*entry)[first : first+total+1]
	clear(messages)
	at := 0
	for _, count := range x {
		at += int(count)
		messages[at].To++
	}
	p.draw(round, messages[:total], r)
}

// addressSparse is address for a row without its zeros.
func (p *Profiles) addressSparse(round int, x []sparse.Cell, entry *sim.Queue, r *rand.PCG) {
	first, previous := len(*entry), int32(0)
	for _, cell := range x {
		*entry = append(*entry, sim.Message{To: cell.Column - previous})
		for range cell.Count - 1 {
			*entry = append(*entry, sim.Message{})
		}
		previous = cell.Column
	}
	p.draw(round, (*entry)[first:], r)
}

// draw gives messages their recipients. The running sum of their To is their sender.
func (p *Profiles) draw(round int, messages []sim.Message, r *rand.PCG) {
	sender := int32(0)
	if p.rank == nil {
		for k := range messages {
			sender += messages[k].To
			messages[k] = sim.Message{To: p.friends[sender][p.each[sender].Draw(r.Uint64())], Sent: uint32(round)}
		}
		return
	}
	var ranks [rng.Batch]int32
	for batch := range slices.Chunk(messages, len(ranks)) {
		p.rank.Fill(ranks[:len(batch)], r)
		sender = p.lookUp(batch, ranks[:], sender, uint32(round))
	}
}

// lookUp turns marks and ranks into messages, and returns the last sender.
//
//go:noinline
func (p *Profiles) lookUp(messages []sim.Message, ranks []int32, sender int32, round uint32) int32 {
	flat, stride := p.flat, p.stride
	ranks = ranks[:len(messages)]
	for k := range messages {
		sender += messages[k].To
		messages[k] = sim.Message{To: flat[int(sender)*stride+int(ranks[k])], Sent: round}
	}
	return sender
}
