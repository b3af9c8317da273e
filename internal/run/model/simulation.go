package model

import (
	"context"
	"io"
	"math"
	"slices"

	"mixsim/delay"
	"mixsim/internal/core/law"
	"mixsim/internal/net/client"
	"mixsim/internal/net/continuous"
	"mixsim/internal/net/links"
	"mixsim/internal/num/signal"
	"mixsim/internal/num/sparse"
	"mixsim/sim"
	"mixsim/topology"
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

// Simulation is one trial's network, with the observer of every link if there is one.
type Simulation struct {
	Engine
	timed    *continuous.Engine // the Engine, or nil
	dummies  *client.MixDummies // under the round clock
	clients  *client.Clients    // the Engine's, or nil
	links    *links.Observer
	follower *sim.Engine // moves the packets that links sees in rounds
}

// Outcome is what a Simulation has counted.
type Outcome struct {
	sim.Tally  // whose Dummies are the senders'
	MixDummies int64
	Waiting    int64          // real messages, for a slot
	Times      *law.Histogram // under the continuous clock
	Links      links.Sums
}

func (m *Model) mixDummies() *client.MixDummies {
	return &client.MixDummies{Rate: m.mixRate(), Mixes: m.mixes}
}

// Simulate returns a trial at round 0. Known is the delay of KnownDelay.
func (m *Model) Simulate(trial int, known delay.PMF) *Simulation {
	s, seed := &Simulation{dummies: m.mixDummies()}, m.Stream("network", trial)
	if m.timed != nil {
		s.clients = m.clients(trial)
		s.timed = continuous.New(s.clients, m.timed, m.journey.Mean(), seed)
		s.Engine = s.timed
		if m.Links {
			s.links = m.linkObserver(trial, m.timed.Rules(), law.Reach(m.journey, stillInside))
			s.timed.Hook = s.links.Take
		}
		return s
	}
	source := m.Source(trial)
	s.clients, _ = source.(*client.Clients)
	s.Engine = sim.New(source, s.dummies.Wrap(m.Network), seed)
	if m.Links {
		rules, honest := m.roundRules()
		s.links = m.linkObserver(trial, rules, float64(known.Quantile(1-stillInside)+1))
		s.follower = s.links.Follow(m.clients(trial), m.Network, honest, m.mixDummies().Wrap, m.Stream("links", trial))
	}
	return s
}

// stillInside is the chance that a tagged packet outlasts its sample.
const stillInside = 1e-4

// roundRules returns those of the honest mixes, and their numbers by name.
func (m *Model) roundRules() (rules []links.Rule, honest map[string]int) {
	honest = map[string]int{}
	for _, n := range m.Graph.Nodes {
		if !m.mixes[n.Name] || m.corrupt[n.Name] {
			continue
		}
		rule := links.Rule{} // a pool releases at random
		if n.Kind == topology.Mix {
			wait := n.Delay
			if len(wait) > 1 && wait[0] == 0 { // the engine spends that round on the link
				wait = wait[1:]
			}
			rule = links.ByPMF(wait)
		}
		honest[n.Name] = len(rules)
		rules = append(rules, rule)
	}
	return rules, honest
}

func (m *Model) linkRules() []links.Rule {
	if m.timed != nil {
		return m.timed.Rules()
	}
	rules, _ := m.roundRules()
	return rules
}

// LinksExact reports whether the observer of every link has the true posterior.
func (m *Model) LinksExact() bool { return !links.Loose(m.linkRules()) }

func (m *Model) linkObserver(trial int, rules []links.Rule, clear float64) *links.Observer {
	real, _ := m.everyone()
	emitted := slices.Clone(real)
	for i, rate := range m.SenderDummies {
		emitted[i] += rate
	}
	alike := func(rates []float64) bool { return slices.Min(rates) == slices.Max(rates) }
	return links.New(links.Config{
		Mixes: rules, Clear: clear, Peak: m.peakWithin(clear), Rates: emitted, Real: real,
		Alike: m.Recording == nil && alike(real) && alike(emitted), Recorded: m.Recording != nil, Seed: m.Stream("watched", trial),
	})
}

// peakWithin returns about the most real messages that are written within some time.
func (m *Model) peakWithin(time float64) float64 {
	r := m.Recording
	if r == nil {
		rates, _ := m.everyone()
		return signal.Sum(rates) * max(1, m.Traffic.Surge) * time
	}
	times := make([]float64, len(r.Events))
	for k, e := range r.Events {
		times[k] = float64(e.Round)
		if r.Moments != nil {
			times[k] += r.Moments[k]
		}
	}
	slices.Sort(times)
	counts, end := make([]int32, len(times)), 0
	for k, t := range times {
		for end < len(times) && times[end] <= t+math.Nextafter(time, 0) {
			end++
		}
		counts[k] = int32(end - k)
	}
	slices.Sort(counts)
	return float64(counts[len(counts)*995/1000]) // one mass mailing must not space all samples out
}

// Play goes on until Round is rounds, as sim.Engine's Run does.
func (s *Simulation) Play(ctx context.Context, m *Model, rounds int, w Watcher) error {
	if s.follower == nil {
		return m.Play(ctx, s.Engine, rounds, w)
	}
	return m.Play(ctx, s.Engine, rounds, &following{w, s.follower, m})
}

// following keeps an engine level with the rounds that a Watcher has seen.
type following struct {
	Watcher
	follower *sim.Engine
	m        *Model
}

func (f *following) advance(rounds int) error {
	return f.follower.RunSparse(context.Background(), f.follower.Round()+rounds, unwatched{}.ObserveSparse)
}

func (f *following) Observe(x, y []int32) error {
	if err := f.advance(len(y) / len(f.m.Receivers)); err != nil {
		return err
	}
	return f.Watcher.Observe(x, y)
}

func (f *following) ObserveSparse(x, y *sparse.Counts) error {
	if err := f.advance(y.Rows()); err != nil {
		return err
	}
	return f.Watcher.ObserveSparse(x, y)
}

// Save writes the state, between calls of Play.
func (s *Simulation) Save(to io.Writer) error {
	err := s.Engine.Save(to)
	if err == nil && s.links != nil {
		err = s.links.Save(to)
	}
	if err == nil && s.follower != nil {
		err = s.follower.Save(to)
	}
	return err
}

// Load reads what Save wrote into a new simulation.
func (s *Simulation) Load(from io.Reader) error {
	err := s.Engine.Load(from)
	if err == nil && s.links != nil {
		err = s.links.Load(from, s.Round())
	}
	if err == nil && s.follower != nil {
		err = s.follower.Load(from)
	}
	return err
}

// Conclude ends the simulation.
func (s *Simulation) Conclude() Outcome {
	o := Outcome{MixDummies: s.dummies.Made()} // before the network drains
	if s.clients != nil {
		o.Waiting = s.clients.Waiting()
	}
	o.Tally = s.Finish()
	o.Dummies -= o.MixDummies
	if s.timed != nil {
		o.MixDummies = s.timed.MixDummies
		o.Times = new(s.timed.Times())
	}
	if s.links != nil {
		o.Links = s.links.Finish()
	}
	return o
}
