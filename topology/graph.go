// Package topology describes a network as a graph of named nodes, checks it,
// computes its delay and wires it for the engine.
package topology

import (
	"fmt"
	"slices"

	"mixsim/delay"
	"mixsim/sim"
)

// Exit is the name at the end of a link that delivers.
const Exit = "exit"

// Link leads to a node or to Exit.
type Link struct {
	To      string
	P       float64 // read only on a switch
	Latency int     // whole rounds
}

// Node is one vertex of a graph.
type Node struct {
	Name     string
	Kind     Kind
	Links    []Link
	Delay    delay.PMF
	Keep     int
	Fraction float64
	New      func() sim.Node
}

// Graph is a network. New messages arrive at the node named Entry.
type Graph struct {
	Entry string
	Nodes []Node
}

// Linear reports whether every message is delayed independently of the others,
// as it is by mixes and switches.
func (g Graph) Linear() bool {
	for _, n := range g.Nodes {
		if !kinds[n.Kind].linear() {
			return false
		}
	}
	return true
}

// Cascade is a row of mixes with the given delays.
func Cascade(delays ...delay.PMF) Graph {
	g := Graph{Entry: "mix1"}
	for i, d := range delays {
		to := fmt.Sprint("mix", i+2)
		if i == len(delays)-1 {
			to = Exit
		}
		g.Nodes = append(g.Nodes, Node{Name: fmt.Sprint("mix", i+1), Kind: Mix, Delay: d, Links: []Link{{To: to}}})
	}
	return g
}

// ParallelExponential is an exponential mix spread over several nodes. Each
// delivers a message with probability alpha; otherwise the message goes, one
// round later, to a random node again.
func ParallelExponential(nodes int, alpha float64) Graph {
	g := Graph{Entry: "spread", Nodes: []Node{{Name: "spread", Kind: Switch}}}
	for i := 1; i <= nodes; i++ {
		mix, coin := fmt.Sprint("mix", i), fmt.Sprint("coin", i)
		g.Nodes[0].Links = append(g.Nodes[0].Links, Link{To: mix, P: 1 / float64(nodes)})
		g.Nodes = append(g.Nodes,
			Node{Name: mix, Kind: Mix, Delay: delay.Fixed(0), Links: []Link{{To: coin}}},
			Node{Name: coin, Kind: Switch, Links: []Link{{To: Exit, P: alpha}, {To: "spread", P: 1 - alpha, Latency: 1}}})
	}
	return g
}

// Stratified has a layer of width mixes for each delay. A message crosses one
// random mix of every layer.
func Stratified(width int, delays ...delay.PMF) Graph {
	return Layered(slices.Repeat([]int{width}, len(delays)), delays...)
}

// Layered is Stratified with a width for each layer.
func Layered(widths []int, delays ...delay.PMF) Graph {
	g := Graph{Entry: "layer1"}
	for i, d := range delays {
		at, to := len(g.Nodes), fmt.Sprint("layer", i+2)
		if i == len(delays)-1 {
			to = Exit
		}
		g.Nodes = append(g.Nodes, Node{Name: fmt.Sprint("layer", i+1), Kind: Switch})
		width := widths[i]
		for j := 1; j <= width; j++ {
			name := fmt.Sprintf("mix%d.%d", i+1, j)
			g.Nodes[at].Links = append(g.Nodes[at].Links, Link{To: name, P: 1 / float64(width)})
			g.Nodes = append(g.Nodes, Node{Name: name, Kind: Mix, Delay: d, Links: []Link{{To: to}}})
		}
	}
	return g
}
