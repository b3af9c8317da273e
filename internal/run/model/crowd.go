package model

import (
	"cmp"
	"slices"

	"mixsim/adversary"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/traffic"
)

// Crowd is all the senders of a model that has targets. To the adversary those
// who are no targets are one more sender, in the last column of X.
type Crowd struct {
	targets []int   // ascending
	columns []int32 // by sender
	rates   []float64
	truth   *traffic.Profiles
	// byColumn is the targets' profiles, and then that of the others together.
	byColumn *traffic.Profiles
}

const crowdName = "(the crowd)"

func (m *Model) chooseTargets() error {
	var targets []int
	if names := m.Targets.Names; names != nil {
		targets = text.Positions(names, m.Senders)
		if k := slices.Index(targets, -1); k >= 0 {
			fix := "name one such as " + text.List(m.Senders, 3)
			if near := fault.Nearest(names[k], m.Senders[:min(len(m.Senders), 100_000)]); near != "" {
				fix = "did you mean " + text.Quote(near) + "?"
			}
			return m.fault("adversary.targets", "%s is not among the senders of the observed rounds; %s", text.Quote(names[k]), fix)
		}
	} else if m.Targets.Count > 0 {
		targets = make([]int, len(m.Senders))
		for i := range targets {
			targets[i] = i
		}
		slices.SortFunc(targets, func(a, b int) int { return cmp.Or(cmp.Compare(m.Rates[b], m.Rates[a]), a-b) })
		targets = targets[:min(len(targets), m.Targets.Count)]
	}
	targets = slices.Compact(slices.Sorted(slices.Values(targets)))
	if len(targets) == 0 || len(targets) == len(m.Senders) {
		return nil
	}
	if !slices.ContainsFunc(targets, func(i int) bool { return m.Rates[i] > 0 }) {
		return m.fault("adversary.targets", "none of these sends anything; name a sender who does")
	}
	m.Crowd = &Crowd{targets: targets, rates: m.Rates, columns: slices.Repeat([]int32{int32(len(targets))}, len(m.Senders))}
	for column, i := range targets {
		m.Crowd.columns[i] = int32(column)
	}
	return nil
}

// focus leaves the model's senders, rates and truth those of the targets.
func (m *Model) focus() error {
	if c := m.Crowd; c != nil {
		others := slices.Clone(c.rates)
		for _, i := range c.targets {
			others[i] = 0
		}
		c.truth = m.Truth
		row := func(column int, weights []float64) {
			if column == len(c.targets) {
				copy(weights, m.received(c.truth, others))
				return
			}
			c.truth.DoRowNonZero(c.targets[column], func(_, j int, p float64) { weights[j] = p })
		}
		c.byColumn = traffic.FromRows(len(c.targets)+1, len(m.Receivers), row)
		m.Truth = traffic.FromRows(len(c.targets), len(m.Receivers), row)
		m.Senders = ofTargets(c, m.Senders)
		m.Rates = ofTargets(c, m.Rates)
	}
	m.Sharpness = adversary.Sharpness(m.columnTruth())
	return nil
}

// received returns each receiver's messages in a round, from senders at some rates.
func (m *Model) received(truth *traffic.Profiles, rates []float64) []float64 {
	received := make([]float64, len(m.Receivers))
	if m.Profiles.Shared && float64(len(rates))*float64(len(received)) > 1e9 { // one row serves all
		rates = []float64{signal.Sum(rates)}
	}
	for i, rate := range rates {
		truth.DoRowNonZero(i, func(_, j int, p float64) { received[j] += rate * p })
	}
	return received
}

func ofTargets[T any](c *Crowd, all []T) []T {
	if c == nil {
		return all
	}
	picked := make([]T, len(c.targets))
	for column, i := range c.targets {
		picked[column] = all[i]
	}
	return picked
}

// sumColumns adds up a figure of every sender by the columns of X.
func (c *Crowd) sumColumns(all []float64) []float64 {
	if c == nil || all == nil {
		return all
	}
	sums := make([]float64, len(c.targets)+1)
	for i, v := range all {
		sums[c.columns[i]] += v
	}
	return sums
}

// Gather returns every sender's counts as the adversary keeps them, in a buffer.
func (c *Crowd) Gather(x, buffer *sparse.Counts) *sparse.Counts {
	if c == nil {
		return x
	}
	others := int32(len(c.targets))
	buffer.Reset(len(c.targets) + 1)
	for r := range x.Rows() {
		rest := int32(0)
		for _, cell := range x.Row(r) {
			if column := c.columns[cell.Column]; column < others {
				buffer.Add(column, cell.Count)
			} else {
				rest += cell.Count
			}
		}
		if rest > 0 {
			buffer.Add(others, rest)
		}
		buffer.EndRow()
	}
	return buffer
}

// everyone returns the rates and the profiles of all senders, targets or not.
func (m *Model) everyone() ([]float64, *traffic.Profiles) {
	if m.Crowd != nil {
		return m.Crowd.rates, m.Crowd.truth
	}
	return m.Rates, m.Truth
}

func (m *Model) columnTruth() *traffic.Profiles {
	if m.Crowd != nil {
		return m.Crowd.byColumn
	}
	return m.Truth
}

// columns is the width of the adversary's X.
func (m *Model) columns() int {
	if m.Crowd != nil {
		return len(m.Crowd.targets) + 1
	}
	return len(m.Senders)
}

// Columns names those of the adversary's X.
func (m *Model) Columns() []string {
	if m.Crowd != nil {
		return append(slices.Clone(m.Senders), crowdName)
	}
	return m.Senders
}

// scoredRates is Rates, also before focus.
func (m *Model) scoredRates() []float64 {
	rates, _ := m.everyone()
	return ofTargets(m.Crowd, rates)
}
