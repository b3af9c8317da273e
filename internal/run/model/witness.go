package model

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/internal/config/attack"
	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/machine"
	"mixsim/internal/net/inbox"
	"mixsim/internal/net/links"
	"mixsim/internal/num/matching"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
)

// Witness estimates the scored senders' profiles from some first rounds of a trial. It is safe for concurrent use.
type Witness func(rounds int) (mat.Matrix, error)

// witnessing plays the start of a trial again for an attack that keeps every sender's packets.
// That costs little beside the attack, and spares the checkpoints those packets.
type witnessing struct {
	*Model
	trial, rounds int
	delay         delay.PMF        // of the network
	config        adversary.Config // of every sender
}

// Witness replays so many rounds of a trial for an estimator that is Replayed. Known is the delay of KnownDelay.
func (m *Model) Witness(ctx context.Context, kind *attack.Kind, trial, rounds int, known delay.PMF) (Witness, error) {
	w := witnessing{m, trial, rounds, known, adversary.Config{Senders: len(m.Users.Senders), Receivers: len(m.Users.Receivers), Delay: known}}
	m.Parts.Inform(&w.config, true)
	record := w.counts
	switch {
	case m.hidesAll() && !m.usesReplies():
		record = w.nothing
	case kind.Links && !m.hidesAll():
		record = w.hops
	case m.Net.timed != nil:
		record = w.times
	case m.HidesArrivals() || m.Users.online != nil || m.Traffic.Packets > 1:
		record = w.cells
	}
	everyone, err := record(ctx)
	return func(rounds int) (mat.Matrix, error) {
		p, err := everyone(rounds)
		return m.Scored.Crowd.targetRows(p), err
	}, err
}

// usesReplies reports whether the senders are people who answer each other, and few enough to set each against each.
func (m *Model) usesReplies() bool {
	senders := len(m.Users.Senders)
	return m.Profiles.Real && matching.Size{Senders: senders, Receivers: max(senders, len(m.Users.Receivers))}.DenseFits()
}

// packetsApart reports whether matching cannot tell which of a receiver's packets make a message, where that has several.
func (m *Model) packetsApart() bool {
	c := m.cover
	return m.Traffic.Packets > 1 && !m.hidesAll() && (m.HidesArrivals() || c.slots != nil || c.home != nil || c.network != nil)
}

// nothing is all that padded pulls show of where a packet ends. With no output to match, an estimate stays where it starts.
func (w witnessing) nothing(context.Context) (Witness, error) {
	c := &w.config
	shares := slices.Repeat([]float64{1 / float64(c.Receivers)}, c.Receivers)
	return func(int) (mat.Matrix, error) { return sparse.NewAlike(c.Senders, shares, c.Own, c.OwnShare), nil }, nil
}

// cells is counts for an adversary who knows more of the users than an adversary.Config says.
func (w witnessing) cells(ctx context.Context) (Witness, error) {
	seen := &matching.Edges{Known: w.known(), Delay: matching.Delay{Step: 1, P: w.delay, Whole: true}, Dummies: w.config.Dummies}
	s, first := w.simulate(w.trial, nil, w.office(w.trial, true)), 0
	err := s.RunSparse(ctx, w.rounds, func(x, y *sparse.Counts) error {
		y, _ = s.DeliverSparse(first, y)
		for r := range x.Rows() {
			time := float64(first + r)
			for _, cell := range x.Row(r) {
				seen.Inputs = append(seen.Inputs, matching.Input{Time: time, Sender: cell.Column, Count: float32(cell.Count)})
			}
			for _, cell := range y.Row(r) {
				seen.Outputs = append(seen.Outputs, matching.Output{Time: time, Receiver: cell.Column, Count: float32(cell.Count)})
			}
		}
		first += x.Rows()
		return nil
	})
	return w.atEdges(seen), err
}

// atEdges takes the packets as they enter and leave the network, and hides what the adversary does not see of that.
func (w witnessing) atEdges(seen *matching.Edges) Witness {
	w.weigh(seen.Inputs)
	if w.hidesAll() {
		finest := 1.0
		if w.Net.timed != nil {
			finest = 0
		}
		seen.Outputs = nil
		return func(rounds int) (mat.Matrix, error) { return seen.Replies(float64(rounds), finest), nil }
	}
	if w.HidesArrivals() {
		view := inbox.NewView(w.inboxRule(w.trial))
		seen.Outputs = slices.DeleteFunc(seen.Outputs, view.Waits)
		seen.Inboxes = view.Inboxes()
	}
	return func(rounds int) (mat.Matrix, error) {
		if packets := w.Traffic.Packets; packets > 1 && !w.packetsApart() {
			return seen.ByMessage(packets, float64(rounds)).Solve(float64(rounds)), nil
		}
		return seen.Solve(float64(rounds)), nil
	}
}

func (w witnessing) counts(ctx context.Context) (Witness, error) {
	w.config.Sparse, w.config.Estimators = true, []adversary.Estimator{adversary.Matching{}}
	s, observer := w.simulate(w.trial, nil, w.office(w.trial, true)), adversary.NewObserver(w.config)
	err := s.Play(ctx, w.rounds, delivering{s, observer})
	evidence := observer.Finish()
	return func(rounds int) (mat.Matrix, error) { return evidence.Estimate(adversary.Matching{Rounds: rounds}) }, err
}

// delivering shows an observer what has passed the exit stages.
type delivering struct {
	s *Simulation
	o *adversary.Observer
}

func (d delivering) Observe(x, y []int32) error {
	y, _ = d.s.Deliver(d.o.Rounds(), y)
	return d.o.Observe(x, y)
}

func (d delivering) ObserveSparse(x, y *sparse.Counts) error {
	y, _ = d.s.DeliverSparse(d.o.Rounds(), y)
	return d.o.ObserveSparse(x, y)
}

// packets is a little more than are expected to enter.
func (w witnessing) packets() int {
	const spare = 1.02
	return int(spare * (w.Load() + w.Net.mixLoad) * float64(w.rounds))
}

func (w witnessing) known() matching.Known {
	c := &w.config
	k := matching.Known{Senders: c.Senders, Receivers: c.Receivers, Own: c.Own, OwnShare: c.OwnShare}
	for _, to := range w.cover.home {
		k.Home = append(k.Home, sim.Receiver(to))
	}
	return k
}

// playTapped shows a tap the start of a trial, and the hops after it that are known by then. It returns
// the dummies that the exit stages add. Those only count them, so they get their moments here.
func (m *Model) playTapped(ctx context.Context, trial, rounds int, tap journey.Tap) (added []matching.Output, err error) {
	s := m.simulate(trial, []journey.Tap{tap}, nil)
	first, moments := 0, rng.Stream(m.Stream("dummies' moments", trial), 0)
	err = s.RunSparse(ctx, rounds, func(_, y *sparse.Counts) error {
		dummies, _ := s.DeliverSparse(first, &sparse.Counts{Width: y.Width, Ends: make([]int, y.Rows())})
		for r := range dummies.Rows() {
			for _, cell := range dummies.Row(r) {
				for range cell.Count {
					time := float64(first+r) + journey.Moment(&moments)
					added = append(added, matching.Output{Time: time, Receiver: cell.Column, Count: 1})
				}
			}
		}
		first += y.Rows()
		if s.follower != nil {
			return s.follower.Advance(y.Rows())
		}
		return nil
	})
	// Without these a packet would seem unsent until it reaches a mix.
	slices.SortStableFunc(s.ledger.Later, func(a, b journey.Hop) int { return cmp.Compare(a.Time, b.Time) })
	s.ledger.Show(s.ledger.Later)
	return added, err
}

func (w witnessing) times(ctx context.Context) (Witness, error) {
	seen := &matching.Edges{Known: w.known(), Delay: w.Net.edgeDelay(), Dummies: w.config.Dummies}
	seen.Inputs = machine.PreferHugePages(make([]matching.Input, 0, w.packets()))
	seen.Outputs = machine.PreferHugePages(make([]matching.Output, 0, w.packets()))
	added, err := w.playTapped(ctx, w.trial, w.rounds, links.Ends{Edges: seen})
	// Ties go by user, so that the order says nothing of which packet is which.
	seen.Outputs = append(seen.Outputs, added...)
	slices.SortFunc(seen.Inputs, func(a, b matching.Input) int { return byTime(a.Time, b.Time, a.Sender-b.Sender) })
	slices.SortFunc(seen.Outputs, func(a, b matching.Output) int { return byTime(a.Time, b.Time, a.Receiver-b.Receiver) })
	return w.atEdges(seen), err
}

func byTime(a, b float64, tie int32) int {
	if a == b {
		return int(tie)
	}
	return cmp.Compare(a, b)
}

func (w witnessing) hops(ctx context.Context) (Witness, error) {
	whole := w.Net.timed == nil
	tap := &links.Tracing{Tracer: matching.NewTracer(w.known(), links.Delays(w.Net.linkRules(), whole)), Whole: whole}
	tap.Expected = w.packets()
	view := inbox.NewView(w.inboxRule(w.trial))
	if w.HidesArrivals() {
		tap.Waits = view.Waits
	}
	s := w.simulate(w.trial, []journey.Tap{tap}, nil)
	s.sparse = true
	err := s.Play(ctx, w.rounds, unwatched{})
	if w.HidesArrivals() {
		tap.Advance(float64(w.rounds))
		tap.Inboxes = view.Inboxes()
	}
	w.weigh(tap.Inputs)
	clear := w.Net.clearance(w.delay)
	return func(rounds int) (mat.Matrix, error) { return tap.Solve(float64(rounds), clear), nil }, err
}

// clearance is a time in which nearly every packet crosses the network, whose delay in rounds is known.
func (n *Network) clearance(known delay.PMF) float64 {
	const stillInside = 1e-4
	if n.timed != nil {
		return law.Reach(n.transit, stillInside)
	}
	return float64(known.Quantile(1-stillInside) + 1)
}

// edgeDelay is the delay from end to end at its finest, or a rough one for a pool.
func (n *Network) edgeDelay() matching.Delay {
	if n.timed != nil {
		return matching.Delay{Step: n.transit.Step, P: n.transit.P}
	}
	return matching.Delay{Step: 1, P: n.rough, Whole: true}
}

// priceReplays finds what the attacks that are Replayed cost, by the rounds that they get.
func (b builder) priceReplays() error {
	u, n, c := b.Users, b.Net, b.cover
	size := matching.Size{Senders: len(u.Senders), Receivers: len(u.Receivers)}
	sent, got := b.Load(), b.realLoad()+signal.Sum(c.network)
	if c.home != nil {
		got += c.load
	}
	around := got * max(1, b.Traffic.Surge)
	if u.Recording != nil {
		around = got - b.realLoad() + u.Recording.around*float64(b.Traffic.Packets)
	}
	if n.timed == nil { // a round's packets of one user are handled together
		sent, got, around = min(sent, float64(size.Senders)), min(got, float64(size.Receivers)), min(around, float64(size.Receivers))
	}
	if !size.DenseFits() {
		b.prices.Useful = float64(size.Senders) / u.load
	}
	if b.hidesAll() {
		b.prices.Matching = func(rounds float64) (cost matching.Cost) {
			if b.usesReplies() {
				cost = matching.RepliesCost(size.Over(rounds, sent, 0), around+c.load)
			}
			return cost
		}
		if b.Links {
			b.prices.Tracing = b.prices.Matching
		}
		return nil
	}
	edges := matching.EdgesCost(n.edgeDelay())
	if b.HidesArrivals() {
		edges = matching.InboxCost(n.edgeDelay())
	}
	b.prices.Matching = func(rounds float64) matching.Cost { return edges(size.Over(rounds, sent, got), around) }
	if b.Links {
		all := b.Load() + n.mixLoad
		tracer := matching.TracerCost(links.Delays(n.linkRules(), n.timed == nil), n.visits(), all*(1+n.rough.Mean()))
		b.prices.Tracing = func(rounds float64) matching.Cost { return tracer(size.Over(rounds, all, all)) }
	}
	return nil
}

// visits is about how many mixes a packet passes.
func (n *Network) visits() float64 {
	const longestPath = 8
	switch {
	case n.timed != nil:
		return n.transit.Mixes
	case n.topology.Stages > 0:
		return float64(n.topology.Stages)
	case n.topology.Looped:
		return 1 + n.rough.Mean()
	}
	return float64(min(longestPath, len(n.mixes))) + n.rough.Mean() // each turn of a cycle takes a round
}
