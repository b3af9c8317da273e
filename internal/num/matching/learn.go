package matching

import (
	"math"
	"slices"
)

func root(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// active counts each sender's messages by their chances, and yields those who have some.
func (f *profiles) active(yield func(int, row) bool) {
	for i := range f.Senders {
		r := f.row(i)
		var messages float32
		for e, p := range r.p {
			messages += p * r.credit[e]
		}
		if f.messages[i] = messages; messages >= leastShare && !yield(i, r) {
			return
		}
	}
}

// settle takes a step of plain EM: a profile becomes the shares of its sender's chances.
func (f *profiles) settle() {
	for i, r := range f.active {
		for e, credit := range r.credit {
			r.p[e] *= credit
		}
		f.normalize(i)
	}
}

// climb takes a step of EM, and repeats most of the step before where that went the same way. A
// receiver's total gets no such momentum, since the balancing follows it slowly and the two would swing.
func (f *profiles) climb() {
	const mostMomentum = 1.5
	plain, carried := make([]float32, f.Receivers), make([]float32, f.Receivers)
	for i, r := range f.active {
		messages := f.messages[i]
		for e, j := range r.receivers {
			step, before := r.credit[e]/messages, r.step[e]
			if (step-1)*(before-1) > 0 {
				before = min(mostMomentum, max(1/mostMomentum, before))
				step *= before / root(root(root(root(before)))) // to the power 15/16
			}
			r.step[e] = step
			plain[j] += r.p[e] * r.credit[e]
			carried[j] += r.p[e] * step * messages
		}
	}
	for j := range plain {
		plain[j] = (plain[j] + leastShare) / (carried[j] + leastShare)
	}
	for i, messages := range f.messages {
		if !(messages >= leastShare) {
			continue
		}
		r := f.row(i)
		for e, j := range r.receivers {
			r.step[e] *= plain[j]
			r.p[e] *= r.step[e]
		}
		f.normalize(i)
	}
}

// leanToAnswers uses that people answer each other: it moves the messages from
// one to another some way towards their geometric mean with those that come back.
func (f *profiles) leanToAnswers() {
	const pull = 0.2
	if f.Own == nil {
		return
	}
	asSender := slices.Repeat([]int{-1}, f.Receivers)
	for i, j := range f.Own {
		if j >= 0 {
			asSender[j] = i
		}
	}
	before := slices.Clone(f.p)
	for i, own := range f.Own {
		if own < 0 || f.messages[i] < leastShare {
			continue
		}
		r := f.row(i)
		for e, j := range r.receivers {
			other := asSender[j]
			if other < 0 {
				continue
			}
			var answers float32
			if back := f.entry(other, own); back >= 0 {
				answers = before[back] * f.messages[other] / f.messages[i]
			}
			r.p[e] += pull * (root(r.p[e]*answers) - r.p[e])
		}
		f.normalize(i)
	}
}
