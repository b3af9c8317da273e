package client

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"mixsim/internal/num/rng"
	"mixsim/sim"
)

// MixDummies lets some nodes of a network in rounds make dummies, which join
// their arrivals. It serves one engine.
type MixDummies struct {
	Rates map[string]float64 // in a round, by name
	nodes []*maker
}

// Wrap returns the network with the dummies.
func (d *MixDummies) Wrap(net sim.Network) sim.Network {
	if len(d.Rates) == 0 {
		return net
	}
	draws := map[float64]*rng.Poisson{}
	net.Places = slices.Clone(net.Places)
	for i, place := range net.Places {
		rate := d.Rates[place.Name]
		if rate == 0 {
			continue
		}
		if draws[rate] == nil {
			draws[rate] = rng.NewPoisson([]float64{rate})
		}
		net.Places[i].New = func() sim.Node {
			d.nodes = append(d.nodes, &maker{Node: place.New(), counts: draws[rate]})
			return d.nodes[len(d.nodes)-1]
		}
	}
	return net
}

// Made counts the dummies so far.
func (d *MixDummies) Made() (made int64) {
	for _, node := range d.nodes {
		made += node.made
	}
	return made
}

type maker struct {
	sim.Node
	counts *rng.Poisson
	made   int64
	count  [1]int32
	in     []sim.Message
}

func (*maker) Restless() {}

func (m *maker) Step(round int, in []sim.Message, out []*sim.Queue, r *rand.PCG) int {
	m.counts.Fill(m.count[:], r)
	m.made += int64(m.count[0])
	m.in = append(m.in[:0], in...)
	for range m.count[0] {
		m.in = append(m.in, sim.Message{To: sim.Dummy, Sent: uint32(round)})
	}
	return m.Node.Step(round, m.in, out, r)
}

// State has the dummies made, and then any state of the node inside.
func (m *maker) State() []byte {
	state := binary.LittleEndian.AppendUint64(nil, uint64(m.made))
	if inner, ok := m.Node.(sim.Stateful); ok {
		state = append(state, inner.State()...)
	}
	return state
}

func (m *maker) SetState(state []byte) error {
	read, err := binary.Decode(state, binary.LittleEndian, &m.made)
	if inner, ok := m.Node.(sim.Stateful); ok && err == nil {
		return inner.SetState(state[read:])
	}
	return err
}
