package bound

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"mixsim/internal/num/rng"
)

// tally sums a sender's profile over the states of a chain. What a state has integrated out counts with its expectation.
type tally struct {
	states    float64
	top, mean spread  // the chance that a receiver is a top contact, and its share
	squares   float64 // of the profile's elements
}

// spread has a figure for each receiver: one that all share, and what each has more.
type spread struct {
	shared float64
	more   []float64
}

func newTally(receivers int) *tally {
	return &tally{top: spread{more: make([]float64, receivers)}, mean: spread{more: make([]float64, receivers)}}
}

func (t *tally) add(f *profiles, sender int32, r *rand.Rand) {
	t.states++
	t.mean.shared += f.senders[sender].base
	if f.ranked() {
		t.addRanked(f, sender)
	} else {
		t.addDirichlet(f, sender, r)
	}
}

func (t *tally) addRanked(f *profiles, sender int32) {
	freeTops, strangers := 0.0, float64(f.receivers)
	for rank, friend := range f.friendsOf(sender) {
		t.squares += f.Weights[rank] * f.Weights[rank]
		if friend.receiver != none {
			strangers--
		} else if f.Weights[rank] == f.Weights[0] {
			freeTops++
		}
	}
	asStranger := freeTops / max(1, strangers)
	t.top.shared += asStranger
	for rank, friend := range f.friendsOf(sender) {
		if j := friend.receiver; j != none {
			t.mean.more[j] += f.towards(j)[sender]
			if t.top.more[j] -= asStranger; f.Weights[rank] == f.Weights[0] {
				t.top.more[j]++
			}
		}
	}
}

// addDirichlet draws the weights of those who have messages. The strangers share the chance that one of them has more.
func (t *tally) addDirichlet(f *profiles, sender int32, r *rand.Rand) {
	s := f.senders[sender]
	var known []int32
	top, most, squares := int32(none), 0.0, 0.0
	for j := range int32(f.receivers) {
		messages := f.towards(j)[sender]
		shape := messages + f.Alpha
		squares += shape * (shape + 1)
		if messages == 0 {
			continue
		}
		known = append(known, j)
		t.mean.more[j] += s.scale * messages
		if weight := rng.Gamma(shape, r); weight >= most {
			top, most = j, weight
		}
	}
	t.squares += squares * s.scale / (1/s.scale + 1)
	strangers := float64(f.receivers - len(known))
	leads := math.Pow(mathext.GammaIncReg(f.Alpha, most), strangers)
	asStranger := (1 - leads) / max(1, strangers)
	t.top.shared += asStranger
	for _, j := range known {
		t.top.more[j] -= asStranger
	}
	if top != none {
		t.top.more[top] += leads
	}
}

func (t *tally) merge(other *tally) {
	t.states += other.states
	t.squares += other.squares
	t.top.shared += other.top.shared
	t.mean.shared += other.mean.shared
	floats.Add(t.top.more, other.top.more)
	floats.Add(t.mean.more, other.mean.more)
}

func (t *tally) limit() Limit {
	ofMean := 0.0
	for _, more := range t.mean.more {
		ofMean += math.Pow((t.mean.shared+more)/t.states, 2)
	}
	squares := t.squares / t.states
	return Limit{
		Named: min(1, (t.top.shared+floats.Max(t.top.more))/t.states),
		Error: max(0, squares-ofMean), Blind: squares - 1/float64(len(t.mean.more)),
	}
}
