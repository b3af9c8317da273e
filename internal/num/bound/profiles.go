package bound

import (
	"math"
	"math/rand/v2"
	"slices"
)

// profiles gives the chance of a sender's next message from those that it has. A Dirichlet profile is integrated
// out, and so are the friends who have no message: a first message to someone takes one of their ranks.
type profiles struct {
	Prior
	receivers  int
	senders    []sender
	pairs      []float64 // by receiver and sender
	friends    []friend  // by sender and rank
	logWeights []float64
}

// sender writes to a receiver with the chance scale × their pair + base.
type sender struct{ scale, base, messages float64 }

type friend struct{ receiver, messages int32 } // the receiver is none without messages

func newProfiles(w *World) *profiles {
	f := &profiles{Prior: w.Prior, receivers: w.Receivers, senders: make([]sender, w.Senders), pairs: make([]float64, w.Senders*w.Receivers)}
	f.friends = slices.Repeat([]friend{{receiver: none}}, w.Senders*len(f.Weights))
	for _, weight := range f.Weights {
		f.logWeights = append(f.logWeights, math.Log(weight))
	}
	for i := range f.senders {
		f.refresh(int32(i))
	}
	return f
}

func (f *profiles) ranked() bool { return f.Weights != nil }

func (f *profiles) towards(receiver int32) []float64 {
	return f.pairs[int(receiver)*len(f.senders):][:len(f.senders)]
}

func (f *profiles) friendsOf(sender int32) []friend {
	return f.friends[int(sender)*len(f.Weights):][:len(f.Weights)]
}

func (f *profiles) chance(sender, receiver int32) float64 {
	s := &f.senders[sender]
	return s.scale*f.towards(receiver)[sender] + s.base
}

// refresh follows a change in a sender's number of messages or, with ranks, in its friends.
func (f *profiles) refresh(i int32) {
	s := &f.senders[i]
	if !f.ranked() {
		s.scale = 1 / (s.messages + float64(f.receivers)*f.Alpha)
		s.base = f.Alpha * s.scale
		return
	}
	free, strangers := 0.0, f.receivers
	for rank, friend := range f.friendsOf(i) {
		if friend.receiver == none {
			free += f.Weights[rank]
		} else {
			strangers--
		}
	}
	s.scale, s.base = 1, free/float64(max(1, strangers))
	for rank, friend := range f.friendsOf(i) {
		if friend.receiver != none {
			f.towards(friend.receiver)[i] = f.Weights[rank] - s.base
		}
	}
}

func (f *profiles) rankOf(sender, receiver int32) int32 {
	for rank, friend := range f.friendsOf(sender) {
		if friend.receiver == receiver {
			return int32(rank)
		}
	}
	return none
}

// rankFor returns a receiver's rank, or for a stranger draws a free one by its weight.
func (f *profiles) rankFor(sender, receiver int32, r *rand.Rand) int32 {
	rank := f.rankOf(sender, receiver)
	if rank != none {
		return rank
	}
	total := 0.0
	for k, friend := range f.friendsOf(sender) {
		if friend.receiver == none {
			if total += f.Weights[k]; rank == none || r.Float64()*total < f.Weights[k] {
				rank = int32(k)
			}
		}
	}
	return rank
}

func (f *profiles) add(sender, receiver, rank int32) {
	if !f.ranked() {
		f.count(sender, receiver, 1)
		return
	}
	friend := &f.friendsOf(sender)[rank]
	if friend.messages++; friend.messages == 1 {
		friend.receiver = receiver
		f.refresh(sender)
	}
}

// remove returns the rank that the receiver had.
func (f *profiles) remove(sender, receiver int32) int32 {
	if !f.ranked() {
		f.count(sender, receiver, -1)
		return none
	}
	rank := f.rankOf(sender, receiver)
	friend := &f.friendsOf(sender)[rank]
	if friend.messages--; friend.messages == 0 {
		friend.receiver = none
		f.towards(receiver)[sender] = 0
		f.refresh(sender)
	}
	return rank
}

func (f *profiles) count(sender, receiver int32, messages float64) {
	f.towards(receiver)[sender] += messages
	f.senders[sender].messages += messages
	f.refresh(sender)
}

// reorder lets friends swap ranks, by Metropolis's rule. Drawing a rank twice keeps it from being periodic.
func (f *profiles) reorder(r *rand.Rand) {
	ranks := len(f.Weights)
	if ranks == 0 || f.Weights[0] == f.Weights[ranks-1] {
		return
	}
	for i := range int32(len(f.senders)) {
		friends := f.friendsOf(i)
		for a := range friends {
			b := r.IntN(ranks)
			loss := float64(friends[a].messages-friends[b].messages) * (f.logWeights[a] - f.logWeights[b])
			if loss <= 0 || loss < r.ExpFloat64() {
				friends[a], friends[b] = friends[b], friends[a]
			}
		}
		f.refresh(i)
	}
}
