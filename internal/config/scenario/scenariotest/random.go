package scenariotest

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"mixsim/internal/config/attack"
)

// Random draws a small, ordinary scenario as a line for File or Checked. Overrides
// may be appended to it; a trace lasts for 600 rounds.
func Random(t *rapid.T) string { return (&draft{t: t}).line() }

// Extreme is Random with degenerate values mixed in. The scenario has no fault, but
// its model may have one, such as a pool that releases nothing.
func Extreme(t *rapid.T) string { return (&draft{t: t, extreme: true}).line() }

// draft is a scenario being drawn, with the choices that later keys must suit.
type draft struct {
	t       *rapid.T
	extreme bool
	words   []string

	layers, width                int // of a stratified network
	senders                      int
	trace, threshold, continuous bool
	loopsFit                     bool // every sender is a receiver too
	stream                       bool
}

func (d *draft) line() string {
	d.words = []string{"pool"} // the example has no key that the tables below leave standing
	d.set("rounds", value(d, []int{60, 100, 150, 200}, 1, 2, 3, 10))
	d.set("trials", pick(d, 1, 2, 3, 4))
	d.set("seed", rapid.IntRange(1, 1000).Draw(d.t, "seed"))
	d.traffic()
	d.profiles()
	d.topology()
	d.cover()
	d.adversary()
	d.habits()
	d.routes()
	return strings.Join(d.words, " ")
}

func (d *draft) set(key string, value any) { d.words = append(d.words, fmt.Sprint(key, "=", value)) }

// pick draws evenly. rapid's own numbers favour the first few options, but its coins are fair.
func pick[T any](d *draft, options ...T) T {
	const coins = 6
	n := 0
	for _, heads := range rapid.SliceOfN(rapid.Bool(), coins, coins).Draw(d.t, "option") {
		n *= 2
		if heads {
			n++
		}
	}
	return options[n*len(options)>>coins]
}

func (d *draft) oneIn(n int) bool { return pick(d, append(make([]bool, n-1), true)...) }

// degenerates is true for few keys of a scenario, or one extreme would hide the others.
func (d *draft) degenerates() bool { return d.extreme && d.oneIn(4) }

func value[T any](d *draft, ordinary []T, extremes ...T) T {
	if d.degenerates() {
		return pick(d, extremes...)
	}
	return pick(d, ordinary...)
}

func list(items []string) string { return "[" + strings.Join(items, ",") + "]" }

func (d *draft) traffic() {
	kind := pick(d, "poisson", "poisson", "bursty", "trace")
	d.trace = kind == "trace"
	d.threshold = d.oneIn(6)
	d.senders = value(d, []int{4, 6, 8, 12}, 1, 2)
	d.set("traffic", fmt.Sprintf("{kind=%q,senders=%d}", kind, d.senders))
	d.continuous = !d.threshold && d.oneIn(3)
	switch {
	case d.threshold:
		d.set("traffic.round_messages", value(d, []int{2, 3}, 1))
	case d.trace:
		d.set("traffic.round", value(d, []string{"4h", "2h"}, "1m"))
	case d.continuous || d.oneIn(2):
		d.set("traffic.round", pick(d, "1s", "20ms"))
	}
	if d.trace {
		d.set("traffic.file", "example:synthetic-mail.csv")
		return
	}
	d.set("traffic.rate", d.rates())
	if kind == "bursty" {
		d.set("traffic.burst", value(d, []int{2, 5}, 1, 1000))
		d.set("traffic.duty", value(d, []float64{0.25, 0.5}, 0.01))
	}
}

// rates are at most 2, and the first sender is never silent.
func (d *draft) rates() string {
	first := value(d, []string{"0.5", "1", "2"}, "1e-3", "1e-8")
	if d.threshold { // which would wait for ever for a round's messages
		first = "1"
	}
	if d.oneIn(2) {
		return first
	}
	rates := slices.Repeat([]string{"0"}, d.senders)
	rates[0] = first
	if d.degenerates() {
		return list(rates)
	}
	for i := 1; i < d.senders; i++ {
		rates[i] = value(d, []string{"1", "2", "0.5", "0.2", "0.1", "0"}, "0", "1e-8", "1e-160")
	}
	return list(rates)
}

func (d *draft) profiles() {
	if d.trace && !d.oneIn(3) {
		d.set("profiles", `{kind="trace"}`)
		d.loopsFit = true
		return
	}
	receivers := value(d, []int{6, 12, 16}, 1, 2)
	friends := min(receivers, value(d, []int{2, 3, 4}, 1, receivers))
	d.set("profiles", fmt.Sprintf("{kind=%q,receivers=%d,friends=%d}", pick(d, "zipf", "zipf", "uniform"), receivers, friends))
	if d.oneIn(4) {
		d.set("profiles", fmt.Sprintf(`{kind="dirichlet",receivers=%d,alpha=%v}`, receivers, value(d, []float64{0.1, 0.3}, 1e-6, 1e6)))
	}
	d.loopsFit = receivers >= d.senders
}

func (d *draft) delay() string {
	ordinary := []string{
		`{kind="exponential",mean=1}`, `{kind="exponential",mean=3}`, `{kind="gamma",mean=2,shape=3}`,
		`{kind="uniform",min=0,max=4}`, `{kind="fixed",rounds=2}`, `{kind="exponential",mean=1,min=2}`,
	}
	if !d.continuous && d.degenerates() && d.oneIn(3) {
		return pick(d, `{kind="pmf",values=[1e-12,0,1e-6,0.999999]}`, `{kind="pmf",values=[1e-80,0,0,1]}`, `{kind="pmf",values=[1e-155,1]}`)
	}
	if !d.continuous {
		ordinary = append(ordinary, `{kind="pmf",values=[0.5,0,0.5]}`)
	}
	return value(d, ordinary,
		`{kind="fixed",rounds=0}`, `{kind="exponential",mean=0}`, `{kind="exponential",mean=0.001}`,
		`{kind="fixed",rounds=250}`, `{kind="exponential",mean=100}`, `{kind="gamma",mean=20,shape=200}`)
}

func (d *draft) topology() {
	kinds := []string{"single", "cascade", "stratified", "graph", "parallel-exponential"}
	if d.continuous {
		kinds = kinds[:3]
	}
	kind := pick(d, kinds...)
	d.set("topology", fmt.Sprintf("{kind=%q}", kind))
	width := 1
	switch kind {
	case "graph":
		d.pool()
	case "parallel-exponential":
		d.set("topology.nodes", value(d, []int{2, 3}, 1))
		d.set("topology.alpha", value(d, []float64{0.3, 0.6}, 1, 0.01))
	case "stratified":
		width = value(d, []int{2, 3}, 1)
		d.set("topology.width", width)
		d.layers, d.width = value(d, []int{2, 3}, 1), width
		d.set("topology.layers", d.layers)
	case "cascade":
		d.set("topology.nodes", value(d, []int{2, 3}, 1))
	}
	if slices.Contains(kinds[:3], kind) {
		d.set("topology.delay", d.delay())
		if (width > 1 || d.extreme) && d.oneIn(3) {
			d.set("topology.corrupt", value(d, []int{1}, width))
		}
	}
	if d.continuous {
		d.set("topology.clock", "continuous")
	}
	if d.oneIn(4) {
		d.set("topology.link", value(d, []string{"1", `{kind="uniform",min=0,max=2}`, `{kind="exponential",mean=1}`}, "0", "250"))
	}
	if d.oneIn(4) {
		d.set("objective", d.delay())
	}
}

// pool stands alone, where the adversary can follow it, or before a mix.
func (d *draft) pool() {
	keep := value(d, []int{2, 5}, 0, 1000)
	fraction := value(d, []float64{0.5, 0.8}, 1, 0.01)
	pool := fmt.Sprintf(`{name="pool",kind="pool",keep=%d,fraction=%v,to=`, keep, fraction)
	nodes := []string{pool + `"exit"}`}
	if d.oneIn(2) {
		nodes = []string{pool + `"mix"}`, `{name="mix",kind="mix",to="exit",delay=` + d.delay() + "}"}
	}
	d.set("topology.entry", "pool")
	d.set("topology.node", list(nodes))
}

func (d *draft) cover() {
	if d.oneIn(3) {
		return
	}
	amount := func() float64 { return value(d, []float64{0.2, 0.5, 1}, 0, 1e-8, 1e-160, 10) }
	sender := d.oneIn(2)
	if sender {
		d.set(pick(d, "cover.sender_ratio", "cover.sender_rate"), amount())
	}
	d.stream = !d.threshold && d.oneIn(3)
	if d.stream {
		d.set("cover.stream", value(d, []float64{3, 4}, 0, 2.01))
	}
	if (sender || d.stream) && d.loopsFit && d.oneIn(2) {
		d.set("cover.returns", true)
	}
	if d.oneIn(3) {
		d.set(pick(d, "cover.network_ratio", "cover.network_rate"), amount())
	}
	if d.oneIn(3) {
		d.set("cover.mix_rate", amount())
	}
}

func (d *draft) adversary() {
	var estimators []string
	links := d.oneIn(3)
	for _, name := range attack.Others(nil, links) {
		if d.oneIn(3) {
			estimators = append(estimators, `"`+name+`"`)
		}
	}
	if estimators != nil { // or else the default, which is all
		d.set("adversary.estimators", list(estimators))
	}
	if d.oneIn(3) {
		d.set("adversary.targets", value(d, []int{2, 3}, 1))
	}
	if links {
		d.set("adversary.links", true)
	}
	if d.extreme && d.oneIn(2) {
		d.set("adversary.bound", 2)
	}
}

// habits draws how users come and go, get their packets and cut their messages.
func (d *draft) habits() {
	if d.stream && d.oneIn(3) {
		d.set("cover.stream_kind", "constant")
	}
	if d.oneIn(2) {
		return
	}
	switch {
	case d.threshold || d.oneIn(3):
	case d.trace && d.oneIn(2) && !d.stream:
		d.set("presence", fmt.Sprintf(`{kind="active",linger=%v}`, value(d, []float64{0.5, 5}, 1e-12, 1e6)))
	default:
		d.set("presence", fmt.Sprintf(`{kind="sessions",online=%v,session=%v}`, value(d, []float64{0.4, 0.5}, 1, 1e-3), value(d, []int{4, 20}, 1, 100_000)))
	}
	if d.oneIn(3) {
		d.set("delivery", fmt.Sprintf(`{kind="pull",every=%d,padded_to=%d}`, value(d, []int{1, 3}, 500), value(d, []int{0, 0, 1000}, 1)))
	}
	if !d.stream && d.oneIn(3) {
		d.set("traffic.packets", value(d, []int{2, 4}, 1, 50))
	}
	if d.oneIn(3) {
		d.set("adversary.gateways", true)
	}
}

func (d *draft) routes() {
	if d.layers == 0 || d.oneIn(3) {
		return
	}
	if d.oneIn(2) {
		weights := slices.Repeat([]string{"1"}, d.width)
		weights[0] = value(d, []string{"3", "0.2"}, "1e-30", "1e30")
		d.set("topology.weights", list(slices.Repeat([]string{list(weights)}, d.layers)))
	}
	if d.oneIn(2) {
		d.set("topology.guard", min(d.layers, pick(d, 1, 2, 3)))
	}
	if d.continuous && !d.trace && d.oneIn(2) {
		d.set("topology.link", `{file="example:synthetic-latency.csv"}`)
		d.set("topology.routing", fmt.Sprintf(`{kind="latency",tau=%v,balance=%v}`, value(d, []float64{0.3, 0.7}, 0, 1), d.oneIn(2)))
	}
}
