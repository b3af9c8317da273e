package model

import (
	"mixsim/internal/config/attack"
	"mixsim/internal/core/part"
	"mixsim/internal/net/continuous"
)

// bytes estimates the memory of a run from what is known so far.
func (p Plan) bytes(lackingRank bool) float64 {
	const program, garbage = 30e6, 1.25 // the collector lets a quarter more pile up
	const perRow, perEvent = 16, 24
	bytes := program + garbage*(p.userBytes()+max(p.adversaryBytes(lackingRank), p.m.Proof.bytes())+p.networkBytes())
	if r := p.m.Users.Recording; r != nil {
		bytes += float64(perRow*r.Rows + perEvent*len(r.Events))
	}
	return bytes
}

func (p Plan) adversaryBytes(lackingRank bool) float64 {
	points := len(p.Milestones())
	o := attack.Observer{Sums: p.HasSums(), Sparse: p.keepsSparsely(), Looks: points > 1, MayLackRank: lackingRank}
	// Each estimator has every sender's exposure at every point and in every trial, and a checkpoint spells that out.
	const perPoint, perTrial = 16, 4
	bytes := float64(perPoint*points+perTrial*p.m.Trials) * float64(len(p.estimators)*p.columns)
	if p.Light() {
		const estimates, evidence = 8, 40e6
		o.AtOnce = estimates
		bytes += evidence
	}
	bytes += p.size().Bytes(p.estimators, o)
	if c := p.m.cover; c.slots != nil || c.home != nil {
		const withDummies = 1.5 // which have sums and shares of their own
		bytes *= withDummies
	}
	return bytes
}

// userBytes is for the names, rates, profiles and dummies.
func (p Plan) userBytes() float64 {
	const perSender, perFriend, perReceiver = 150, 4, 120
	each := perSender
	if p.m.Profiles.Prior.Alpha > 0 {
		const perWeight = 40
		each += perWeight * p.m.Profiles.Friends
	} else if !p.m.Profiles.Shared {
		each += perFriend * p.m.Profiles.Friends
	}
	return float64(each)*float64(len(p.m.Users.Senders)) + perReceiver*float64(p.receivers)
}

// shards is the most copies of the network that the round engine keeps.
const shards = 8

func (p Plan) flow() part.Flow {
	const leastBlock = 1 << 17
	m := p.m
	mean, wait := m.peakLoad()+m.Net.mixLoad, m.Net.rough.Mean()
	f := part.Flow{Load: mean}
	if r := m.Users.Recording; r != nil {
		f.Load = max(mean, float64(r.peak*m.Traffic.Packets))
	}
	f.InFlight = mean*min(wait, float64(m.Rounds)) + f.Load
	f.Block = max(leastBlock, shards*f.Load)
	if m.Topology.Continuous {
		f.Block = continuous.BlockPackets(f.Load, wait)
	}
	return f
}

// networkBytes is for the engine, the stages and the taps.
func (p Plan) networkBytes() (bytes float64) {
	const buffers, perPacket, perInFlight, perHop = 10e6, 200, 30, 80 // with the slack of lists that grow
	m, f := p.m, p.flow()
	if m.Topology.Continuous || m.Parts.Tapped() || m.Parts.NeedsPackets() || m.hasOffice() {
		bytes = buffers + perPacket*f.Block + perInFlight*f.InFlight
	}
	if !m.Topology.Continuous {
		bytes += m.Net.roundBytes(f, m.Rounds)
	}
	if m.Parts.Tapped() && m.Topology.Continuous {
		bytes += (f.Block + f.InFlight) * perHop * (1 + 2*m.Net.transit.Mixes)
	} else if m.Parts.Tapped() {
		bytes *= 2 // for the follower
	}
	if p := m.Net.places; p != nil {
		const perLatency = 40 // as it is read and in rounds, and with its share of the routes' tables
		bytes += perLatency * float64(len(p.latency)*len(p.latency))
	}
	for _, part := range m.Parts {
		if part.Bytes != nil {
			bytes += part.Bytes(f)
		}
	}
	return bytes
}

// roundBytes allows for the engine's copies of the network, each of which
// keeps room for its fullest round at every node that a message passes.
func (n *Network) roundBytes(f part.Flow, rounds int) float64 {
	const message, slack = 8, 2
	const perMix, perLag, perUsedLag, lagsPerMessage = 3000, 16, 512, 256
	const perLink, perLatency = 100, 24
	const hopsPerLayer, hopsPerLoop = 3, 4
	copies, hops, fixed := float64(min(shards, rounds)), 0.0, 0.0
	if !n.Graph.Linear() {
		copies = 1
	}
	for _, node := range n.Graph.Nodes {
		hops++
		if lags := float64(len(node.Delay)); lags > 1 {
			hops++
			fixed += perMix + perLag*lags + perUsedLag*min(lags, lagsPerMessage*f.Load)
		}
		for _, link := range node.Links {
			fixed += perLink + perLatency*float64(link.Latency)
		}
	}
	if n.topology.Width > 0 {
		hops = hopsPerLayer * float64(n.topology.Stages)
	} else if n.topology.Looped {
		hops = hopsPerLoop * (1 + n.rough.Mean()) / copies
	}
	return copies*(fixed+message*slack*f.Load*(hops+2)) + message*slack*f.InFlight
}
