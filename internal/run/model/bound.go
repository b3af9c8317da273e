package model

import (
	"cmp"
	"math"
	"sort"

	"mixsim/internal/config/scenario"
	"mixsim/internal/core/law"
	"mixsim/internal/net/links"
	"mixsim/internal/note"
	"mixsim/internal/num/bound"
	"mixsim/internal/num/signal"
)

// Proof is how a run bounds every adversary. It follows from the run's size and settings alone.
type Proof struct {
	// Rounds is how many of the first rounds it covers, in each of the first Trials.
	Rounds, Trials int
	// Revealed says what the adversary is taken to know of the dummies, if that is more than it sees.
	Revealed string

	m      *Model
	cyclic bool
	edges  *bound.Delay   // nil on the links
	mixes  []*bound.Delay // on the links
}

// The limits of a proof. Its budget is in processor seconds for one trial.
const (
	proofSeconds            = 5 // for all its rounds, and about as much again for its shorter starts
	proofTrials             = 8
	leastSweeps, mostSweeps = 300, 30_000
	proofCells              = 4e6 // senders × receivers
	// proofStarts is the most shorter starts that a proof bounds.
	proofStarts = 10
	// ProofSplits of those halve the gap in which the bound passes a half.
	ProofSplits = 2
)

// planProof says why there is no bound, if one is wanted and the scenario has none.
func (b builder) planProof() error {
	if b.Bound == 0 {
		return nil
	}
	if why := b.unprovable(); why != nil {
		b.Notes.Add(note.NoBound.Of(why...))
		return nil
	}
	p := &Proof{m: b.Model, Trials: min(b.Trials, proofTrials), Revealed: b.revealed(), cyclic: b.Net.cyclic()}
	switch n := b.Net; {
	case b.Links:
		p.mixes = mixDelays(n)
	case n.timed == nil:
		p.edges = bound.NewDelay(1, n.Achieved, true)
	case n.ownDelays():
		p.mixes = mixDelays(n)
		b.Notes.Add(note.BoundReveals.Of("guards"))
	case n.timed.Smooth(n.transit.Step):
		p.edges = bound.NewDelay(n.transit.Step, n.transit.P, false)
	default: // the last digits of a packet's delay may then tell its way
		p.mixes = mixDelays(n)
		b.Notes.Add(note.BoundReveals.Of("links"))
	}
	p.Rounds = max(1, sort.Search(b.Rounds, func(rounds int) bool { return p.size(rounds+1).Seconds(leastSweeps) > p.budget() }))
	b.Proof = p
	if p.Rounds < b.Rounds {
		b.Notes.Add(note.BoundOnStart.With(float64(p.Rounds), float64(b.Rounds)))
	}
	if p.Revealed != "" {
		b.Notes.Add(note.BoundReveals.Of(p.Revealed))
	}
	if b.HidesArrivals() {
		b.Notes.Add(note.BoundReveals.Of("inboxes"))
	}
	if b.echoes() {
		b.Notes.Add(note.BoundReveals.Of("ratio"))
	}
	return nil
}

// unprovable returns the names of a NoBound note, or nil.
func (m *Model) unprovable() []string {
	switch p := m.Profiles; {
	case p.Real:
		return []string{"real"}
	case p.Draw == nil:
		return []string{"matrix"}
	case p.Shared || p.Receivers == 1:
		return []string{"blind"}
	case !m.Links && m.Net.Achieved == nil:
		return []string{"pool"}
	case float64(len(m.Users.Senders))*float64(p.Receivers) > proofCells:
		return []string{"size"}
	case m.Traffic.Packets > 1:
		return []string{"part", severalPackets}
	case len(m.Scenario.Parts) > 0:
		return []string{"part", m.Scenario.Parts[0].Name}
	}
	return nil
}

// revealed names what keeps the packets from being messages independently of each other.
func (m *Model) revealed() string {
	switch c := m.cover; {
	case c.senders == nil:
		return ""
	case !m.Traffic.Poisson || m.Traffic.RoundMessages > 0:
		return "dummies"
	case c.slots != nil && c.extra != nil:
		return "backlog_and_extra"
	case c.slots != nil:
		return "backlog"
	}
	return ""
}

// echoes reports whether the network's dummies follow the receivers' real traffic, and so the profiles.
func (m *Model) echoes() bool { return m.cover.network != nil && m.Cover.Network.Rates == nil }

// mixDelays has that of each mix that hides, or nil where it is memoryless.
func mixDelays(n *Network) (delays []*bound.Delay) {
	if n.timed == nil {
		for _, d := range links.Delays(n.linkRules(), true) {
			if delays = append(delays, nil); d != nil {
				delays[len(delays)-1] = bound.NewDelay(1, d.P, true)
			}
		}
		return delays
	}
	const ticks, mostTicks, rare = 1 << 13, 1 << 20, 1e-9
	alike := map[law.Law]*bound.Delay{}
	for _, wait := range n.timed.HidingWaits() {
		if !wait.Memoryless() && alike[wait] == nil {
			reach := law.Reach(wait, rare)
			lattice := wait.Lattice(max((reach-wait.Least())/ticks, reach/mostTicks))
			alike[wait] = bound.NewDelay(lattice.Step, lattice.P, false)
		}
		delays = append(delays, alike[wait])
	}
	return delays
}

func (p *Proof) budget() float64 { return proofSeconds * cmp.Or(p.m.Effort, 1) }

func (p *Proof) size(rounds int) bound.Size {
	m := p.m
	s := bound.Size{Senders: len(m.Users.Senders), Receivers: len(m.Users.Receivers), Scored: len(m.Scored.Senders), Prior: m.Profiles.Prior}
	load, network := m.Load(), signal.Sum(m.cover.network)
	s.Echoes = m.echoes()
	if p.edges != nil {
		s.Visits, s.Candidates = (load+network)*float64(rounds), load*p.edges.Window()
		return s
	}
	const meansInWindow = 3
	load += m.Net.mixLoad
	visits := m.Net.visits()
	if !p.cyclic {
		visits = min(visits, float64(len(m.Net.mixes)))
	}
	s.Visits = (load*max(1, visits) + network) * float64(rounds)
	s.Candidates = load * meansInWindow * (m.Net.rough.Mean() + 1/meansInWindow) / float64(max(1, len(m.Net.mixes)))
	return s
}

// Sweeps returns how many the chain makes for so many first rounds.
func (p *Proof) Sweeps(rounds int) int {
	share, sweeps := 1.0, p.m.Bound
	if rounds < p.Rounds {
		share = 1.0 / proofStarts
	}
	if sweeps != scenario.BoundByBudget {
		return max(1, int(math.Sqrt(share)*float64(sweeps)))
	}
	size := p.size(rounds)
	return max(1, sort.Search(int(share*mostSweeps), func(sweeps int) bool { return size.Seconds(sweeps+1) > share*p.budget() }))
}

// Seconds returns the work of bounding so many first rounds in every trial.
func (p *Proof) Seconds(rounds int) float64 {
	return float64(p.Trials) * p.size(rounds).Seconds(p.Sweeps(rounds))
}

// Starts lists the shorter starts to bound first, each half of the one before, down to about a message for each sender.
func (p *Proof) Starts() (rounds []int) {
	fewest := float64(len(p.m.Users.Senders)) / p.m.Users.load
	for r := p.Rounds / 2; r > 0 && len(rounds) < proofStarts-ProofSplits; r /= 2 {
		if rounds = append(rounds, r); float64(r) <= fewest {
			break
		}
	}
	return rounds
}

// AllSeconds returns roughly the work of the whole proof, which is 0 without one.
func (p *Proof) AllSeconds() float64 {
	if p == nil {
		return 0
	}
	seconds := p.Seconds(p.Rounds) + p.Seconds(p.Rounds/2)
	for _, rounds := range p.Starts() {
		seconds += p.Seconds(rounds)
	}
	return seconds
}

func (p *Proof) bytes() float64 {
	if p == nil {
		return 0
	}
	return p.size(p.Rounds).Bytes()
}
