package scenario

import (
	"slices"

	"golang.org/x/text/unicode/norm"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
)

// Corrupt is the mixes that the observer of every link sees into: the first so
// many of each layer, or those named.
type Corrupt struct {
	Count int
	Names []string
	Worst bool // the adversary chooses the Count mixes of each layer
}

// readShared reads the keys that a topology of any kind takes.
func (t *Topology) readShared(s *section) {
	t.readClock(s)
	if s.has("link") {
		t.readLink(s)
	}
	if s.has("corrupt") {
		t.readCorrupt(s)
	}
	if s.has("packet_bytes") {
		const mostBytes = 1_000_000_000
		t.PacketBytes = s.whole("packet_bytes", 1, mostBytes, required)
		if s.scenario.Traffic.Round == 0 && s.file.Tree.Get("traffic", "round").Kind == setting.Missing {
			s.fault("packet_bytes", `bytes per second need a round's length; set traffic.round, such as "1s", or remove this key`)
		}
	}
}

func (t *Topology) readLink(s *section) {
	switch v := s.in.Get("link"); {
	case v.Kind != setting.Table:
		time := s.delayTime("link")
		t.Link = &Delay{Key: s.where("link"), Kind: "fixed"}
		t.Link.setUniform(s, time, time)
	case v.Get("file").Kind == setting.Missing:
		s.table("link", func(s *section) { t.Link = readDelay(s) })
		if t.Link.Solve != nil {
			s.fault("link.kind", "nobody designs a link's latency; use fixed, uniform, exponential or gamma")
		}
	default:
		s.table("link", t.readLinkFile)
		if !s.continuous() {
			s.fault("link.file", `these latencies are not whole rounds; set topology.clock = "continuous", or give link a delay`)
		}
	}
}

func (t *Topology) readLinkFile(s *section) {
	t.LinkFile = s.dataFile("file")
	if s.has("unit") {
		t.LinkUnit = s.choice("unit", []string{"s", "ms", "us", "ns"}, required)
	}
	t.OneWay = s.flag("one_way")
}

func (t *Topology) readCorrupt(s *section) {
	const want = `a number of mixes in each layer, or a list of their names such as ["mix1.1"]`
	if s.in.Get("corrupt").Number() {
		t.Corrupt.Count = s.whole("corrupt", 0, maxNodes, required)
		narrowest := 1
		if t.Widths != nil {
			narrowest = slices.Min(t.Widths)
		}
		switch {
		case t.Corrupt.Count == 0 || t.Kind == "" || narrowest == 0:
		case t.Graph.Nodes != nil:
			s.fault("corrupt", "this network has no layers; list the names of the corrupt mixes")
		case t.Corrupt.Count > narrowest:
			s.fault("corrupt", "the narrowest layer has only %s; corrupt fewer, or list the mixes by name", text.Counted(narrowest, "node"))
		}
		return
	}
	v, _ := s.take("corrupt", required, want)
	if v.Kind != setting.List {
		s.wrong("corrupt", v, want)
	}
	for _, item := range v.List {
		if item.Kind != setting.Text {
			s.wrong("corrupt", item, want)
		}
		t.Corrupt.Names = append(t.Corrupt.Names, norm.NFC.String(item.Text))
	}
}

// readWidths reads a list with a width for each layer.
func (t *Topology) readWidths(s *section) {
	for _, width := range s.reals("width", span{1, maxNodes, false}) {
		if width != float64(int(width)) {
			s.wrong("width", setting.OfFloat(width), "whole numbers of mixes")
		}
		t.Widths = append(t.Widths, int(width))
		t.Width = max(t.Width, int(width))
	}
}

// flag reads a key that is false unless it is set.
func (s *section) flag(key string) bool {
	if !s.has(key) {
		return false
	}
	v, _ := s.take(key, required, "")
	if v.Kind != setting.Bool {
		s.wrong(key, v, "true or false")
	}
	return v.Kind == setting.Bool && v.Int == 1
}
