package model

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/num/sparse"
	"mixsim/internal/store/result"
	"mixsim/traffic"
)

// Scored is the senders whose profiles are estimated: the targets, or else everyone.
type Scored struct {
	Senders   []string
	Rates     []float64
	Truth     *traffic.Profiles
	Sharpness []float64 // by column of X
	Crowd     *Crowd    // nil without targets
	// byColumn is Truth, and then the profile of any crowd.
	byColumn *traffic.Profiles
}

// Crowd is the senders who are no targets. To the adversary they are one more sender, in the last column of X.
type Crowd struct {
	targets []int   // ascending
	columns []int32 // by sender
}

func (b builder) chooseTargets() error {
	var targets []int
	if names := b.Targets.Names; names != nil {
		targets = text.Positions(names, b.Users.Senders)
		if k := slices.Index(targets, -1); k >= 0 {
			fix := "name one such as " + text.List(b.Users.Senders, 3)
			if near := fault.Nearest(names[k], b.Users.Senders[:min(len(b.Users.Senders), 100_000)]); near != "" {
				fix = "did you mean " + text.Quote(near) + "?"
			}
			return b.fault("adversary.targets", "%s is not among the senders of the observed rounds; %s", text.Quote(names[k]), fix)
		}
	} else if b.Targets.Count > 0 {
		targets = make([]int, len(b.Users.Senders))
		for i := range targets {
			targets[i] = i
		}
		slices.SortFunc(targets, func(i, j int) int { return cmp.Or(cmp.Compare(b.Users.Rates[j], b.Users.Rates[i]), i-j) })
		targets = targets[:min(len(targets), b.Targets.Count)]
	}
	targets = slices.Compact(slices.Sorted(slices.Values(targets)))
	if len(targets) == 0 || len(targets) == len(b.Users.Senders) {
		b.Scored.Senders, b.Scored.Rates = b.Users.Senders, b.Users.Rates
		return nil
	}
	if !slices.ContainsFunc(targets, func(i int) bool { return b.Users.Rates[i] > 0 }) {
		return b.fault("adversary.targets", "none of these sends anything; name a sender who does")
	}
	c := &Crowd{targets: targets, columns: slices.Repeat([]int32{int32(len(targets))}, len(b.Users.Senders))}
	for column, i := range targets {
		c.columns[i] = int32(column)
	}
	*b.Scored = Scored{Senders: ofTargets(c, b.Users.Senders), Rates: ofTargets(c, b.Users.Rates), Crowd: c}
	return nil
}

// scoreTargets takes their profiles from everyone's.
func (b builder) scoreTargets() error {
	s, u := b.Scored, b.Users
	s.Truth, s.byColumn = u.Truth, u.Truth
	if c := s.Crowd; c != nil {
		others := slices.Clone(u.Rates)
		for _, i := range c.targets {
			others[i] = 0
		}
		row := func(column int, weights []float64) {
			if column == len(c.targets) {
				copy(weights, u.received(others, b.Profiles.Shared))
				return
			}
			u.Truth.DoRowNonZero(c.targets[column], func(_, j int, p float64) { weights[j] = p })
		}
		s.byColumn = traffic.FromRows(len(c.targets)+1, len(u.Receivers), row)
		s.Truth = traffic.FromRows(len(c.targets), len(u.Receivers), row)
	}
	s.Sharpness = adversary.Sharpness(s.byColumn)
	return nil
}

// ActiveScored lists the scored senders who send at all, by their positions among everyone, and their rates.
func (m *Model) ActiveScored() (senders []int32, rates []float64) {
	for k, rate := range m.Scored.Rates {
		sender := k
		if m.Scored.Crowd != nil {
			sender = m.Scored.Crowd.targets[k]
		}
		if rate > 0 {
			senders, rates = append(senders, int32(sender)), append(rates, rate)
		}
	}
	return senders, rates
}

// columns is the width of the adversary's X.
func (s *Scored) columns() int {
	if s.Crowd != nil {
		return len(s.Senders) + 1
	}
	return len(s.Senders)
}

// Columns names those of the adversary's X.
func (s *Scored) Columns() []string {
	if s.Crowd != nil {
		return append(slices.Clone(s.Senders), result.Crowd)
	}
	return s.Senders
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

// targetRows takes the targets' rows from a matrix with one for every sender.
func (c *Crowd) targetRows(p mat.Matrix) mat.Matrix {
	if c == nil || p == nil {
		return p
	}
	if listed, ok := p.(*sparse.Matrix); ok {
		return &sparse.Matrix{Width: listed.Width, Columns: ofTargets(c, listed.Columns), Values: ofTargets(c, listed.Values)}
	}
	_, receivers := p.Dims()
	rows := mat.NewDense(len(c.targets), receivers, nil)
	for column, sender := range c.targets {
		mat.Row(rows.RawRowView(column), sender, p)
	}
	return rows
}
