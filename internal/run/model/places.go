package model

import (
	"path/filepath"
	"slices"
	"time"

	"mixsim/internal/input/latency"
	"mixsim/internal/input/units"
	"mixsim/internal/note"
	"mixsim/internal/num/rng"
	"mixsim/topology"
)

// places is where the mixes and the users are, among those of a file of latencies.
type places struct {
	names   []string
	latency [][]float64 // one way, in rounds, from row to column
	of      []int       // by node of the graph
	users   []int       // each end of a packet is at any of these
	byName  bool
}

// findPlaces puts each mix at the place of its name, if all have one. Otherwise it deals them out evenly, in an order drawn from the seed.
func (b builder) findPlaces() error {
	t := b.Topology
	if t.LinkFile == "" {
		return nil
	}
	load := func() (*latency.Table, error) { return latency.Load(t.LinkFile, t.LinkUnit) }
	file, err := remember(b.cache, t.LinkUnit+" "+t.LinkFile, load)
	if err != nil {
		return err
	}
	b.Hashes["topology.link"] = file.Hash
	b.Notes.AddInput(file.Warnings, filepath.Base(t.LinkFile))
	scale := float64(units.Named(file.Unit)) / float64(time.Millisecond) // to round trips in ms
	if t.OneWay {
		scale *= 2
	} else if file.OneWay {
		const halved = "The header speaks of one way, but the values were halved as round trips; " +
			"set topology.link.one_way = true if they are not."
		b.Notes.AddInput([]string{halved}, filepath.Base(t.LinkFile))
	}
	p := &places{names: file.Places, of: make([]int, len(b.Net.Graph.Nodes))}
	b.Net.places = p
	for _, trips := range file.Values {
		row := make([]float64, len(trips), len(trips)+1)
		for to, trip := range trips {
			row[to] = trip * scale / 2 / 1000 / b.Net.round
		}
		p.latency = append(p.latency, row)
	}
	var mixes []int
	var names []string
	for i, node := range b.Net.Graph.Nodes {
		if node.Kind != topology.Switch {
			mixes, names = append(mixes, i), append(names, node.Name)
		}
	}
	at := latency.Find(names, p.names)
	missing := slices.Index(at, -1)
	if p.byName = missing < 0 && mixes != nil; !p.byName && slices.ContainsFunc(at, func(place int) bool { return place >= 0 }) {
		b.Notes.Add(note.UnplacedMix.Of(names[missing]))
	}
	r, taken := rng.New(b.Stream("regions", 0), 0), make([]bool, len(p.names))
	var deck []int
	for k, node := range mixes {
		if p.byName {
			p.of[node], taken[at[k]] = at[k], true
			continue
		}
		if len(deck) == 0 {
			deck = r.Perm(len(p.names))
		}
		p.of[node], deck = deck[0], deck[1:]
	}
	p.placeUsers(taken)
	return nil
}

// placeUsers gives them the places that no mix has taken by name, or else one from which no way takes time.
func (p *places) placeUsers(taken []bool) {
	for place, isTaken := range taken {
		if !isTaken {
			p.users = append(p.users, place)
		}
	}
	if p.users != nil {
		return
	}
	p.users = []int{len(taken)}
	for from := range p.latency {
		p.latency[from] = append(p.latency[from], 0)
	}
	p.latency = append(p.latency, make([]float64, len(taken)+1))
}

// PlacedBySeed reports whether the seed moves the achieved delay, by giving the mixes their regions or the senders their guards.
func (n *Network) PlacedBySeed() bool {
	return n.places != nil && (!n.places.byName || n.topology.Routes.Guard > 0)
}
