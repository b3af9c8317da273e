package model

import (
	"math"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/net/continuous"
)

// maxInFlight keeps the slots of a mix within 32 bits.
const maxInFlight = 1e9

// inFlight returns the messages of the fullest round, and about how many are inside.
func (m *Model) inFlight() (load, inside float64) {
	load = m.Load() + m.mixLoad()
	if m.Recording != nil {
		load = max(load, float64(m.Recording.peak))
	}
	return load, (m.Load()+m.mixLoad())*min(m.rough.Mean(), float64(m.Rounds)) + load
}

// bytes estimates the memory of a run from what is known so far.
func (m *Model) bytes() float64 { return m.bytesAtRank(m.mayLackRank()) }

func (m *Model) bytesAtRank(lacking bool) float64 {
	bytes := 30e6 + 1.25*(m.userBytes()+m.adversaryBytes(lacking)+m.networkBytes(m.inFlight())) // the collector lets a quarter more pile up
	if m.Recording != nil {
		bytes += float64(16*m.Recording.Rows + 24*len(m.Recording.Events))
	}
	return bytes
}

// plan refuses a run that would not fit.
func (m *Model) plan() error {
	load, inFlight := m.inFlight()
	m.Memory = m.bytes()
	m.Light = m.light()
	switch need, have := machine.Bytes(m.Memory), machine.Bytes(m.room); {
	case inFlight > maxInFlight && !math.IsInf(m.room, 1):
		return m.fault("traffic", "about %.3g messages would be in flight, past the limit of %.0e, and need %s; lower the rate or the delay", inFlight, maxInFlight, need)
	case m.Memory <= m.room:
	case m.networkBytes(load, inFlight) > m.adversaryBytes(m.mayLackRank()):
		return m.fault("traffic", "with about %.3g messages in flight, the run would need %s of memory, and %s is available; lower the rate, the delay or the number of nodes", inFlight, need, have)
	default:
		return m.fault("adversary", "attacking %s and %s, the run would need %s of memory, and %s is available; %s, or leave adversary.estimators to the default", text.Counted(m.columns(), "sender"), text.Counted(len(m.Receivers), "receiver"), need, have, suggestTargets)
	}
	return nil
}

func (m *Model) adversaryBytes(lackingRank bool) float64 {
	points := len(m.Milestones())
	o := attack.Observer{Sums: m.HasSums(), Sparse: m.keepsSparsely(), Looks: points > 1, MayLackRank: lackingRank}
	// Each estimator has every sender's exposure at every point and in every trial, and a checkpoint spells that out.
	const perPoint, perTrial = 16, 4
	bytes := float64(perPoint*points+perTrial*m.Trials) * float64(len(m.Estimators)*m.columns())
	if m.light() {
		o.AtOnce = 8
		bytes += 40e6
	}
	bytes += m.size().Bytes(m.Estimators, o)
	if m.hasClients() { // the dummies have sums and shares of their own
		bytes *= 1.5
	}
	return bytes
}

// userBytes is for the names, rates, profiles and dummies.
func (m *Model) userBytes() float64 {
	rates, _ := m.everyone()
	perSender := 150.0
	if !m.Profiles.Shared {
		perSender += 4 * float64(m.Profiles.Friends)
	}
	return perSender*float64(len(rates)) + 120*float64(len(m.Receivers))
}

func (m *Model) light() bool {
	return len(m.Estimators) > 1 && m.columns()*(m.columns()+len(m.Receivers)) <= 200_000 &&
		!slices.ContainsFunc(m.Estimators, func(k *attack.Kind) bool { return k.Cost(m.size()).Working > 50e6 })
}

// mayLackRank is true unless every sender is all but sure to stand out.
func (m *Model) mayLackRank() bool {
	return m.Recording != nil || m.Rounds < 2*m.columns() || slices.Min(m.scoredRates())*float64(m.Rounds) < 30
}

// networkBytes is for the engine, the clients and the observer of every link.
func (m *Model) networkBytes(load, inFlight float64) float64 {
	const perPacket, perHop, perBelief = 200, 80, 250 // with the slack of lists that grow
	block := max(1<<17, 8*load)
	if m.Topology.Continuous {
		block = continuous.BlockPackets(load, m.rough.Mean())
	}
	bytes := 0.0
	if m.Topology.Continuous || m.Links || m.hasClients() {
		bytes = 10e6 + perPacket*block + 30*inFlight
	}
	if !m.Topology.Continuous {
		bytes += m.roundBytes(load, inFlight)
	}
	if !m.Links {
		return bytes
	}
	window := 0.0
	for _, rule := range m.linkRules() {
		window = max(window, rule.Window())
	}
	if !m.Topology.Continuous {
		return 2*bytes + perBelief*(inFlight+window*float64(len(m.mixes)))
	}
	hops := 1 + 2*m.journey.Mixes
	return bytes + (block+inFlight)*(perBelief+perHop*hops) + perBelief*load*window*m.journey.Mixes
}

// roundBytes allows for the engine's copies of the network, each of which
// keeps room for its fullest round at every node that a message passes.
func (m *Model) roundBytes(load, inFlight float64) float64 {
	const message, slack = 8, 2
	copies, hops, fixed := float64(min(8, m.Rounds)), 0.0, 0.0
	if !m.Graph.Linear() {
		copies = 1
	}
	for _, n := range m.Graph.Nodes {
		hops++
		if len(n.Delay) > 1 {
			hops++
			fixed += 3000 + 16*float64(len(n.Delay)) + 512*min(float64(len(n.Delay)), 256*load)
		}
		for _, link := range n.Links {
			fixed += 100 + 24*float64(link.Latency)
		}
	}
	if m.Topology.Width > 0 {
		hops = 3 * float64(m.Topology.Stages)
	} else if m.Topology.Looped {
		hops = 4 * (1 + m.rough.Mean()) / copies
	}
	return copies*(fixed+message*slack*load*(hops+2)) + message*slack*inFlight
}
