package model

import (
	"maps"
	"math"
	"slices"

	"mixsim/delay"
	"mixsim/internal/config/scenario"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/net/continuous"
	"mixsim/internal/note"
	"mixsim/internal/num/rng"
	"mixsim/sim"
	"mixsim/topology"
)

// deployment is what a network has beside its graph.
type deployment struct {
	mixes, corrupt map[string]bool // by name; a pool is a mix
	// The rest is for the continuous clock.
	timed   *continuous.Net
	regions []string
	// journey is the network's delay, and experienced has the wait for a slot too, or is nil.
	journey     continuous.Journey
	experienced *continuous.Journey
}

func (m *Model) findMixes() error {
	m.mixes, m.corrupt = map[string]bool{}, map[string]bool{}
	t, inLayer := m.Topology, 0
	for _, n := range m.Graph.Nodes {
		if n.Kind == topology.Switch { // each layer starts with one
			inLayer = 0
			continue
		}
		m.mixes[n.Name] = true
		m.corrupt[n.Name] = inLayer < t.Corrupt.Count
		if t.Width > 0 {
			inLayer++
		}
	}
	for _, name := range t.Corrupt.Names {
		if !m.mixes[name] {
			names := slices.Sorted(maps.Keys(m.mixes))
			return m.fault("topology.corrupt", "%s is not a mix of this network; %s", text.Quote(name), fault.Choose(name, names[:min(len(names), 30)]))
		}
		m.corrupt[name] = true
	}
	if m.mixLoad() > scenario.MaxLoad {
		return m.fault("cover.mix_rate", "%.3g dummies in a round are past the limit of %s; make fewer", m.mixLoad(), text.Count(scenario.MaxLoad))
	}
	switch {
	case m.Links:
	case t.Corrupt.Count > 0 || t.Corrupt.Names != nil:
		m.Notes.Add(note.CorruptUnseen)
	case t.Width > 1 && t.LinkFile == "":
		m.Notes.Add(note.WidthUnseen)
	}
	return nil
}

// withLinks puts the links' delay, as nodes of its own, before each mix and the exit.
func (m *Model) withLinks(g topology.Graph) topology.Graph {
	if m.Topology.Link == nil {
		return g
	}
	linked, via := topology.Graph{}, map[string]string{}
	for _, n := range append(slices.Clone(g.Nodes), topology.Node{Name: topology.Exit}) {
		via[n.Name] = n.Name
		if n.Kind != topology.Switch {
			via[n.Name] = "\x00" + n.Name
			linked.Nodes = append(linked.Nodes, topology.Node{Name: via[n.Name], Kind: topology.Mix, Delay: m.Topology.Link.PMF, Links: []topology.Link{{To: n.Name}}})
		}
	}
	for _, n := range g.Nodes {
		n.Links = slices.Clone(n.Links)
		for k := range n.Links {
			n.Links[k].To = via[n.Links[k].To]
		}
		linked.Nodes = append(linked.Nodes, n)
	}
	linked.Entry = via[g.Entry]
	return linked
}

// nodeDelays has each node's delay as the file gives it, or nil.
func (m *Model) nodeDelays() []*scenario.Delay {
	t, stage := m.Topology, 0
	delays := make([]*scenario.Delay, len(m.Graph.Nodes))
	for i, n := range m.Graph.Nodes {
		switch {
		case t.Nodes != nil:
			delays[i] = t.Nodes[i].Delay
		case n.Kind == topology.Switch:
			stage += min(i, 1)
		case t.Delays == nil:
			delays[i] = m.Objective
		case t.Width > 0:
			delays[i] = t.Delays[stage]
		default:
			delays[i] = t.Delays[i]
		}
	}
	return delays
}

func (m *Model) buildContinuous() (err error) {
	index := map[string]int{topology.Exit: sim.Exit}
	for i, n := range m.Graph.Nodes {
		index[n.Name] = i
	}
	m.timed = &continuous.Net{Entry: index[m.Graph.Entry], MixRate: m.mixRate()}
	for i, d := range m.nodeDelays() {
		n := m.Graph.Nodes[i]
		node, total := continuous.Node{Mix: d != nil, Corrupt: m.corrupt[n.Name]}, 0.0
		for _, link := range n.Links {
			total += link.P
		}
		for k, link := range n.Links {
			route := continuous.Route{To: index[link.To], P: 1}
			if node.Mix {
				node.Wait = d.Law
			} else {
				route.P = link.P / total
			}
			if listed := m.Topology.Nodes; listed != nil {
				route.Latency = listed[i].Latencies[k]
			}
			node.Routes = append(node.Routes, route)
		}
		m.timed.Nodes = append(m.timed.Nodes, node)
	}
	if link := m.Topology.Link; link != nil {
		m.timed.Link = link.Law
	}
	if m.Topology.LinkFile != "" {
		if err := m.spreadOverRegions(); err != nil {
			return err
		}
	}
	if m.journey, err = m.timed.Delay(); err != nil {
		return m.fault("topology", "%v", err)
	}
	m.Achieved = m.journey.Rounds()
	m.rough = m.Achieved
	if m.unevenMoments() {
		m.Notes.Add(note.UnevenMoments)
	}
	if round, spread := m.Traffic.Round.Seconds(), m.journey.Spread(); spread < 1 {
		m.Notes.Add(note.CoarseRounds.With(round, spread*round))
	}
	return nil
}

// spreadOverRegions deals the mixes out evenly, in an order drawn from the seed.
func (m *Model) spreadOverRegions() error {
	path := m.Topology.LinkFile
	file, err := remember(m.cache, path, func() (*roundTrips, error) { return readRoundTrips(path) })
	if err != nil {
		return err
	}
	m.regions = file.regions
	m.Hashes["topology.link"] = file.hash
	for _, trips := range file.milliseconds {
		var row []float64
		for _, trip := range trips {
			row = append(row, trip/2/1000/m.Traffic.Round.Seconds())
		}
		m.timed.Regions = append(m.timed.Regions, row)
	}
	r := rng.New(m.Stream("regions", 0), 0)
	var deck []int
	for i, node := range m.timed.Nodes {
		if !node.Mix {
			continue
		}
		if len(deck) == 0 {
			deck = r.Perm(len(m.regions))
		}
		m.timed.Nodes[i].Region, deck = deck[0], deck[1:]
	}
	return nil
}

// addSlotWait finds the delay that users get.
func (m *Model) addSlotWait() error {
	if m.slots == nil || m.Achieved == nil {
		m.Experienced = m.Achieved
		m.experienced = &m.journey
		return nil
	}
	if !m.Traffic.Poisson {
		m.Notes.Add(note.NoSlotWait)
		return nil
	}
	net := m.timed
	if net == nil {
		net = &continuous.Net{Entry: sim.Exit}
	}
	waited, err := net.Delay(m.slotWaits()...)
	if err != nil {
		return m.fault("cover.stream", "with the wait for a slot, %v; or raise the stream further above the senders' rates", err)
	}
	m.Experienced = waited.Rounds()
	m.experienced = &waited
	if m.timed == nil {
		m.Experienced = delay.Convolve(m.Experienced, m.Achieved).Trim(5e-13)
	}
	return nil
}

func (m *Model) tracesMoments() bool { return m.Recording != nil && m.Recording.Moments != nil }

// unevenMoments reports whether a trace's messages favour some part of their
// rounds, which the adversary's delay takes them not to.
func (m *Model) unevenMoments() bool {
	if !m.tracesMoments() {
		return false
	}
	var tenths [10]float64
	n, distance := float64(len(m.Recording.Moments)), 0.0
	for _, moment := range m.Recording.Moments {
		tenths[min(9, int(10*moment))]++
	}
	for _, count := range tenths {
		distance += math.Abs(count/n-0.1) / 2
	}
	return distance > 0.05+3/math.Sqrt(n)
}
