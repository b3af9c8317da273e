package model

import (
	"cmp"
	"context"
	"io"

	"mixsim/delay"
	"mixsim/internal/core/journey"
	"mixsim/internal/core/law"
	"mixsim/internal/net/client"
	"mixsim/internal/net/continuous"
	"mixsim/internal/net/follow"
	"mixsim/internal/net/inbox"
	"mixsim/internal/net/links"
	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
	"mixsim/sim"
)

// Engine is that of either clock.
type Engine interface {
	Round() int
	Run(ctx context.Context, rounds int, observers ...sim.Observer) error
	RunSparse(ctx context.Context, rounds int, observe func(x, y *sparse.Counts) error) error
	Save(to io.Writer) error
	Load(from io.Reader) error
	Finish() sim.Tally
}

// Simulation is one trial's stages, network and taps.
type Simulation struct {
	Engine
	exits    []journey.ExitStage
	sparse   bool
	width    int                // of Y
	hiding   int                // mixes
	timed    *continuous.Engine // the Engine, or nil
	dummies  *client.MixDummies // under the round clock
	stages   []journey.Stage
	ledger   journey.Ledger
	follower *follow.Follower // with taps under the round clock

	// Where packets end in an office, that follows the exit stages. Under the round clock the Engine then tells it of each.
	office *inbox.Office
	evener *inbox.Evener // or nil
	post   *follow.Follower
	posted journey.Ledger
}

// Outcome is what a Simulation has counted.
type Outcome struct {
	sim.Tally  // whose Dummies are the senders'
	MixDummies int64
	Counts     map[string]int64 // by the stages and taps
	Times      *law.Histogram   // under the continuous clock, or with an office
	Links      links.Sums
}

func (n *Network) mixDummies() *client.MixDummies {
	return &client.MixDummies{Rates: n.mixRates}
}

// Simulate returns a trial at round 0. Known is the delay of KnownDelay.
func (m *Model) Simulate(trial int, known delay.PMF) *Simulation {
	var taps []journey.Tap
	t := m.trial(trial)
	t.Delay = known
	for _, p := range m.Parts {
		if p.Tap != nil && m.looks == nil { // a tap changes no count, so a replay needs none
			taps = append(taps, p.Tap(t))
		}
	}
	s := m.simulate(trial, taps, m.office(trial, m.Gateways))
	s.evener = m.evener(trial)
	return s
}

// simulate takes a nil office for a trial that ends where the network does.
func (m *Model) simulate(trial int, taps []journey.Tap, office *inbox.Office) *Simulation {
	n, seed := m.Net, m.Stream("network", trial)
	s := &Simulation{sparse: m.Plan().travelsSparsely(), width: len(m.Users.Receivers), dummies: n.mixDummies(), office: office}
	for _, p := range m.Parts {
		if p.Exit != nil {
			s.exits = append(s.exits, p.Exit(m.trial(trial)))
		}
	}
	if taps != nil {
		s.ledger.Taps, s.hiding = taps, len(n.linkRules())
	}
	if n.timed != nil {
		clients, timed := m.clients(trial), *n.timed
		timed.Guards = m.guards(trial)
		s.timed = continuous.New(clients, &timed, n.transit.Mean(), seed)
		s.Engine, s.stages = s.timed, clients.Stages
		if s.ledger.Taps != nil {
			s.timed.Ledger = &s.ledger
		}
		if office != nil {
			s.timed.Arrive = office.Arrive
		}
		return s
	}
	if office != nil {
		clients := m.clients(trial)
		s.posted.Taps = []journey.Tap{office}
		s.post = follow.New(&s.posted, clients, n.Wired, follow.Sight{}, s.dummies, seed)
		s.post.Prompt, s.Engine, s.stages = true, s.post, clients.Stages
	} else {
		source := m.Source(trial)
		s.Engine = sim.New(source, s.dummies.Wrap(n.Wired), seed)
		if clients, ok := source.(*client.Clients); ok {
			s.stages = clients.Stages
		}
	}
	if s.ledger.Taps != nil {
		_, sight := n.roundRules()
		sight.Guards = m.guards(trial)
		s.follower = follow.New(&s.ledger, m.clients(trial), n.Wired, sight, n.mixDummies(), m.Stream("links", trial))
	}
	return s
}

// Play goes on until Round is rounds, as sim.Engine's Run does.
func (s *Simulation) Play(ctx context.Context, rounds int, w Watcher) error {
	if s.follower != nil {
		w = &following{w, s}
	}
	return play(ctx, s.Engine, s.sparse, rounds, w)
}

// Deliver passes the rounds of Y from first on through the exit stages, and counts the dummies that those add.
func (s *Simulation) Deliver(first int, y []int32) (_ []int32, dummies int64) {
	for _, exit := range s.exits {
		got, added := exit.Deliver(first, y)
		y, dummies = got, dummies+added
	}
	return y, dummies
}

// DeliverSparse is Deliver for counts without their zeros, which is how they travel wherever there is an office.
func (s *Simulation) DeliverSparse(first int, y *sparse.Counts) (_ *sparse.Counts, dummies int64) {
	for _, exit := range s.exits {
		got, added := exit.DeliverSparse(first, y)
		y, dummies = got, dummies+added
	}
	if s.office != nil {
		y = s.office.Deliver(y)
	}
	return y, dummies
}

// Even prepares the next rounds that were delivered for the estimators that count.
func (s *Simulation) Even(y *sparse.Counts) *sparse.Counts {
	if s.evener == nil {
		return y
	}
	return s.evener.Even(y)
}

// inboxes lists what has the inboxes' state.
func (s *Simulation) inboxes() (all []journey.Stateful) {
	if s.post != nil {
		all = append(all, &s.posted) // which saves its tap
	} else if s.office != nil {
		all = append(all, s.office)
	}
	if s.evener != nil {
		all = append(all, s.evener)
	}
	return all
}

// following keeps the follower level with the rounds that a Watcher has seen.
type following struct {
	Watcher
	s *Simulation
}

func (f *following) Observe(x, y []int32) error {
	return cmp.Or(f.s.follower.Advance(len(y)/f.s.width), f.Watcher.Observe(x, y))
}

func (f *following) ObserveSparse(x, y *sparse.Counts) error {
	return cmp.Or(f.s.follower.Advance(y.Rows()), f.Watcher.ObserveSparse(x, y))
}

// Layout numbers the order of a simulation's saved state. Before 1, the observer of every link kept the ledger.
const Layout = 1

// Save writes the state, between calls of Play.
func (s *Simulation) Save(to io.Writer) error {
	w := &wire.Writer{W: to, Err: s.Engine.Save(to)}
	if s.ledger.Taps != nil {
		s.ledger.Save(w)
	}
	journey.SaveAll(w, s.exits)
	journey.SaveAll(w, s.inboxes())
	if w.Err == nil && s.follower != nil {
		return s.follower.Save(to)
	}
	return w.Err
}

// Load reads what Save wrote, in some layout, into a new simulation.
func (s *Simulation) Load(from io.Reader, layout int) error {
	r := &wire.Reader{R: from, Err: s.Engine.Load(from)}
	r.Require(layout <= Layout)
	if observer := s.links(); observer != nil && layout == 0 {
		observer.LoadWithLedger(r, &s.ledger)
	} else if s.ledger.Taps != nil {
		s.ledger.Load(r)
	}
	journey.LoadAll(r, s.exits)
	journey.LoadAll(r, s.inboxes())
	r.Require(s.ledger.Fits(s.Round(), s.hiding) && s.posted.Fits(s.Round(), 0))
	if r.Err == nil && s.follower != nil {
		return s.follower.Load(from)
	}
	return r.Err
}

func (s *Simulation) links() *links.Observer {
	for _, tap := range s.ledger.Taps {
		if observer, ok := tap.(*links.Observer); ok {
			return observer
		}
	}
	return nil
}

// Conclude ends the simulation.
func (s *Simulation) Conclude() Outcome {
	// These are counted before the network drains.
	o := Outcome{MixDummies: s.dummies.Made(), Counts: map[string]int64{}}
	journey.CountAll(o.Counts, s.stages)
	journey.CountAll(o.Counts, s.exits)
	journey.CountAll(o.Counts, s.ledger.Taps)
	if s.office != nil {
		delivered := s.office.Finish(o.Counts, s.post.Advance) // which only a network in rounds needs
		o.Tally, o.Times = delivered.Tally, &delivered.Times
	} else {
		o.Tally = s.Finish()
		o.Dummies -= o.MixDummies
	}
	if s.timed != nil {
		o.Dummies, o.MixDummies = s.timed.Dummies, s.timed.MixDummies
		o.Times = cmp.Or(o.Times, new(s.timed.Times()))
	}
	if observer := s.links(); observer != nil {
		o.Links = observer.Finish()
	}
	return o
}
