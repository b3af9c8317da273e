package figure

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/store/result"
)

// loop has a short cut, a longer way, and a link back.
func loop() result.Network {
	return result.Network{Entry: "in", Nodes: []result.Node{
		{Name: "last", Kind: "mix", Links: []result.Link{{To: "in", P: 0.25}, {To: "exit", P: 0.75}}},
		{Name: "in", Kind: "switch", Links: []result.Link{{To: "last", P: 0.5}, {To: `a"b`, P: 0.5}}},
		{Name: `a"b`, Kind: "pool", About: "slow", Links: []result.Link{{To: "last", P: 1, Latency: 2}}},
	}}
}

func TestDepthIsTheLongestWayForward(t *testing.T) {
	if got := depths(loop()); !slices.Equal(got, []int{2, 0, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestDiagramDataIsDOT(t *testing.T) {
	wantData(t, NewDiagram(loop()), `digraph network {
  rankdir=LR
  entry [label="senders", shape=plaintext]
  exit [label="receivers", shape=plaintext]
  n1 [label="last\nmix", shape="box"]
  n2 [label="in\nswitch", shape="diamond"]
  n3 [label="a\"b\npool, slow", shape="cylinder"]
  entry -> n2
  n1 -> n2 [label="25%"]
  n1 -> exit [label="75%"]
  n2 -> n1 [label="50%"]
  n2 -> n3 [label="50%"]
  n3 -> n1 [label="+2 rounds"]
}
`)
}

func TestFoldingBoundsADiagramAndLosesNoNode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		net := result.Network{Entry: "0"}
		reach := rapid.SampledFrom([]int{1, 3, 40}).Draw(t, "reach") // from a chain to a bush
		for i := range rapid.IntRange(1, 40).Draw(t, "nodes") {
			net.Nodes = append(net.Nodes, result.Node{Name: fmt.Sprint(i), Kind: "mix"})
			if i > 0 {
				parent := &net.Nodes[rapid.IntRange(max(0, i-reach), i-1).Draw(t, "parent")]
				parent.Links = append(parent.Links, result.Link{To: fmt.Sprint(i), P: 1})
			}
		}
		d := NewDiagram(net)
		inner := d.columns[1 : len(d.columns)-1]
		nodes := 0
		for _, column := range inner {
			if len(column) == 0 || len(column) > mostRows {
				t.Fatalf("a column has %d shapes", len(column))
			}
			for _, s := range column {
				nodes += max(1, s.folded)
			}
		}
		if nodes != len(net.Nodes) || len(inner) > mostColumns {
			t.Fatalf("%d nodes in %d columns", nodes, len(inner))
		}
	})
}
