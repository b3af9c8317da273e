package figure

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// A diagram shows this many nodes across and down, and folds the others away.
const mostColumns, mostRows = 7, 5

// Diagram is a network laid out from left to right.
type Diagram struct {
	network result.Network
	columns [][]*shape
	arrows  []arrow
	lanes   [2]int // taken above and below the shapes
}

type shape struct {
	title, detail, kind string
	column, row         int
	corrupt             bool
	folded              int // nodes that it stands for
}

type arrow struct {
	from, to *shape
	label    string
	lane     int // from 1, for an arrow that goes round other columns
}

// NewDiagram lays a network out.
func NewDiagram(net result.Network) *Diagram {
	d := &Diagram{network: net}
	depth := depths(net)
	deepest := slices.Max(append(depth, 0))
	d.columns = make([][]*shape, min(deepest+1, mostColumns)+2)
	shapes := map[string]*shape{result.Exit: d.place(len(d.columns)-1, &shape{title: "receivers"})}
	widths, hiddenCorrupt := map[int]int{}, map[*shape]int{}
	for _, k := range depth {
		widths[k]++
	}
	for i, n := range net.Nodes {
		column := depth[i] + 1
		room := mostRows
		if widths[depth[i]] > mostRows {
			room--
		}
		if middle := mostColumns - 2; deepest >= mostColumns && column >= middle {
			column = max(middle, mostColumns-(deepest-depth[i]))
			if column == middle {
				room = 0
			}
		}
		if len(d.columns[column]) < room {
			shapes[n.Name] = d.place(column, &shape{title: n.Name, detail: n.About, kind: n.Kind, corrupt: n.Corrupt})
			continue
		}
		if len(d.columns[column]) == room {
			d.place(column, &shape{})
		}
		rest := d.columns[column][room]
		rest.folded++
		if n.Corrupt {
			hiddenCorrupt[rest]++
			rest.detail = fmt.Sprintf("%d of them corrupt", hiddenCorrupt[rest])
		}
		rest.title = fmt.Sprintf("%d more", rest.folded)
		shapes[n.Name] = rest
	}
	d.connect(d.place(0, &shape{title: "senders"}), shapes[net.Entry], "")
	for _, n := range net.Nodes {
		even := !slices.ContainsFunc(n.Links, func(l result.Link) bool { return l.P != n.Links[0].P })
		if s := shapes[n.Name]; n.Kind == "switch" && s.folded == 0 {
			s.detail = cmp.Or(n.About, "switch")
			if even && len(n.Links) > 1 && n.About == "" {
				s.detail = fmt.Sprintf("1 of %d at random", len(n.Links))
			}
		}
		for _, link := range n.Links {
			d.connect(shapes[n.Name], shapes[link.To], d.linkLabel(link, !even))
		}
	}
	return d
}

func (d *Diagram) linkLabel(link result.Link, withShare bool) string {
	var parts []string
	if withShare {
		parts = append(parts, text.Number(100*link.P)+"%")
	}
	if link.LatencySeconds > 0 {
		parts = append(parts, "+"+text.Span(link.LatencySeconds))
	} else if link.Latency > 0 && d.network.RoundSeconds != nil {
		parts = append(parts, "+"+text.Span(float64(link.Latency)**d.network.RoundSeconds))
	} else if link.Latency > 0 {
		parts = append(parts, "+"+text.Counted(link.Latency, "round"))
	}
	return strings.Join(parts, ", ")
}

// depths returns each node's longest path from the entry that takes no link back.
func depths(net result.Network) []int {
	index := map[string]int{}
	for i, n := range net.Nodes {
		index[n.Name] = i
	}
	var order []int
	seen := make([]bool, len(net.Nodes))
	finished := make([]int, len(net.Nodes))
	var visit func(name string)
	visit = func(name string) {
		if i, ok := index[name]; ok && !seen[i] {
			seen[i] = true
			for _, link := range net.Nodes[i].Links {
				visit(link.To)
			}
			finished[i] = len(order)
			order = append(order, i)
		}
	}
	visit(net.Entry)
	depth := make([]int, len(net.Nodes))
	for _, i := range slices.Backward(order) {
		for _, link := range net.Nodes[i].Links {
			if j, ok := index[link.To]; ok && finished[j] < finished[i] {
				depth[j] = max(depth[j], depth[i]+1)
			}
		}
	}
	return depth
}

func (d *Diagram) place(column int, s *shape) *shape {
	s.column, s.row = column, len(d.columns[column])
	d.columns[column] = append(d.columns[column], s)
	return s
}

func (d *Diagram) connect(from, to *shape, label string) {
	if to == nil || from == to && from.folded > 0 {
		return
	}
	a := arrow{from: from, to: to, label: label}
	for i, other := range d.arrows {
		if other.from == from && other.to == to {
			if other.label != label { // one label would be wrong for the other link
				d.arrows[i].label = "several"
			}
			return
		}
		if other.from.column == from.column && other.to == to && other.label == label {
			a.lane = other.lane
		}
	}
	if to.column != from.column+1 && a.lane == 0 {
		d.lanes[a.side()]++
		a.lane = d.lanes[a.side()]
	}
	d.arrows = append(d.arrows, a)
}

// side is 0 for an arrow that runs forward, above, and 1 for one that runs back, below.
func (a arrow) side() int {
	if a.to.column > a.from.column {
		return 0
	}
	return 1
}

// WriteData writes the whole network for Graphviz. Names appear only as labels.
func (d *Diagram) WriteData(w io.Writer) error {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "<", "&lt;", ">", "&gt;")
	ids := map[string]string{result.Exit: "exit"}
	var b strings.Builder
	b.WriteString("digraph network {\n  rankdir=LR\n  entry [label=\"senders\", shape=plaintext]\n  exit [label=\"receivers\", shape=plaintext]\n")
	for i, n := range d.network.Nodes {
		ids[n.Name] = fmt.Sprint("n", i+1)
		form := lookOf(n.Kind).form
		if n.Corrupt {
			n.Kind = "corrupt " + n.Kind
		}
		fmt.Fprintf(&b, "  %s [label=\"%s\\n%s\", shape=%q]\n", ids[n.Name], escape.Replace(text.Printable(n.Name)), escape.Replace(strings.TrimSuffix(n.Kind+", "+n.About, ", ")), form)
	}
	fmt.Fprintf(&b, "  entry -> %s\n", ids[d.network.Entry])
	for _, n := range d.network.Nodes {
		for _, link := range n.Links {
			fmt.Fprintf(&b, "  %s -> %s", ids[n.Name], ids[link.To])
			if label := d.linkLabel(link, len(n.Links) > 1); label != "" {
				fmt.Fprintf(&b, " [label=%q]", label)
			}
			b.WriteByte('\n')
		}
	}
	_, err := io.WriteString(w, b.String()+"}\n")
	return err
}
