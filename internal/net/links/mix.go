package links

import (
	"math"
	"slices"

	"mixsim/delay"
	"mixsim/internal/core/law"
)

// A belief has the chances that a packet is each of some tagged ones, and then
// that it came from each of some watched senders.
const tags, watched = 4, 4

type belief [tags + watched]float64

// negligible is the belief below which a sender counts as ruled out.
const negligible = 1e-100

// Rule is how the observer weighs the packets in a mix when one leaves. The zero
// value is for a memoryless mix, in which all are alike.
type Rule struct {
	weights     []float64 // by the wait, in steps from start on
	start, step float64
	// Loose says that a better observer exists.
	Loose bool
}

// ByLaw is the rule for a delay in continuous time that is not fixed.
func ByLaw(l law.Law) Rule {
	if l.Memoryless() {
		return Rule{}
	}
	const bins = 1024
	r := Rule{start: l.Least(), step: (law.Reach(l, 1e-9) - l.Least()) / bins, Loose: true}
	for k := range bins {
		from := r.start + float64(k)*r.step
		r.weights = append(r.weights, max(1e-15, l.Beyond(from)-l.Beyond(from+r.step)))
	}
	return r
}

// ByPMF is the rule for a delay in rounds.
func ByPMF(d delay.PMF) Rule {
	d = d.Trim(0)
	geometric := true
	for k := 1; k <= len(d); k++ {
		p := 0.0
		if k < len(d) {
			p = d[k]
		}
		geometric = geometric && d[0] > 0 && math.Abs(p-d[k-1]*(1-d[0])) < 1e-12
	}
	if geometric {
		return Rule{}
	}
	return Rule{weights: d, step: 1, Loose: slices.Max(d) < 1}
}

// Window returns how long a packet's arrival is remembered.
func (r *Rule) Window() float64 { return r.start + r.step*float64(len(r.weights)) }

type mix struct {
	pool
	Rule
	cohorts []cohort // oldest first
}

type pool struct {
	Mean     belief // that the next packet to leave carries
	Held     int64
	Arrivals int64
	Weighed  float64 // the time for which Mean holds, under weights
}

// cohort is the packets that arrived at one time.
type cohort struct {
	Time, Packets float64
	Sum           belief
}

func (m *mix) arrive(b *belief, time float64) {
	m.Held++
	m.Arrivals++
	if m.weights != nil {
		m.remember(b, time)
		return
	}
	share := 1 / float64(m.Held)
	keep, q := 1-share, &m.Mean
	// Written out, since this is most of the observer's work.
	q[0] = q[0]*keep + b[0]*share
	q[1] = q[1]*keep + b[1]*share
	q[2] = q[2]*keep + b[2]*share
	q[3] = q[3]*keep + b[3]*share
	q[4] = q[4]*keep + b[4]*share
	q[5] = q[5]*keep + b[5]*share
	q[6] = q[6]*keep + b[6]*share
	q[7] = q[7]*keep + b[7]*share
	if m.Arrivals%256 == 0 {
		q.flush()
	}
}

// flush keeps denormal numbers away, which are slow.
func (b *belief) flush() {
	for c, p := range b {
		if p < negligible*1e-20 {
			b[c] = 0
		}
	}
}

func (m *mix) remember(b *belief, time float64) {
	if m.Held == 1 { // all earlier packets are known to have left
		m.cohorts = m.cohorts[:0]
	}
	if n := len(m.cohorts); n == 0 || m.cohorts[n-1].Time != time {
		m.cohorts = append(m.cohorts, cohort{Time: time})
	}
	last := &m.cohorts[len(m.cohorts)-1]
	last.Packets++
	for c, p := range b {
		last.Sum[c] += p
	}
	m.Weighed = -1
}

// weigh sets Mean for a packet that leaves now. It never asks which packets are really inside.
func (m *mix) weigh(time float64) {
	for len(m.cohorts) > 1 && time-m.cohorts[0].Time >= m.Window() {
		m.cohorts = m.cohorts[1:]
	}
	var sum belief
	total, perStep := 0.0, 1/m.step
	for i := range m.cohorts {
		c := &m.cohorts[i]
		at := (time - c.Time - m.start) * perStep
		if !(at > -1) {
			break
		}
		weight := m.weights[int(min(at, float64(len(m.weights)-1)))]
		total += weight * c.Packets
		for k := range sum {
			sum[k] += weight * c.Sum[k]
		}
	}
	for k := range sum {
		m.Mean[k] = sum[k] / max(total, 1e-300)
	}
	m.Mean.flush()
	m.Weighed = time
}
