package result

// Links is what the observer of every link learns. A figure is nil where the
// run is too short for it, or where it does not hold.
type Links struct {
	// Entropy, in bits, is that of which packet a real one is among those that leave.
	Entropy     *float64 `json:"entropy"`
	EntropyCI95 *float64 `json:"entropy_ci95"`
	// Exact is false where Entropy is an upper bound. Epsilon and Delta are then nil.
	Exact       bool     `json:"exact"`
	Epsilon     *float64 `json:"epsilon"`
	EpsilonCI95 *float64 `json:"epsilon_ci95"`
	Delta       *float64 `json:"delta"`
	DeltaCI95   *float64 `json:"delta_ci95"`
	// These three are as in Routes. A stored result may have the measured share as CorruptPaths, and lack the others.
	CorruptPaths *float64      `json:"corrupt_paths"`
	RouteEntropy *float64      `json:"route_entropy"`
	FirstCorrupt *FirstCorrupt `json:"first_corrupt"`
	// MeasuredCorruptPaths is that share among the packets of the run.
	MeasuredCorruptPaths *float64 `json:"measured_corrupt_paths"`
}

// Routes is what follows from how packets choose their mixes.
type Routes struct {
	// Entropy, in bits, is that of a packet's last mix given its first. It is nil without layers, and Busiest is then 0.
	Entropy *float64 `json:"entropy"`
	// LatencySeconds is the mean from the first mix to the last, with a file of latencies.
	LatencySeconds *float64 `json:"latency_seconds,omitempty"`
	// Busiest is the largest load of any mix, as a multiple of its layer's mean.
	Busiest float64 `json:"busiest,omitempty"`
	// CorruptPaths is the share of the real packets that meet no honest mix.
	CorruptPaths float64      `json:"corrupt_paths"`
	FirstCorrupt FirstCorrupt `json:"first_corrupt"`
}

// FirstCorrupt says when senders first have a real packet on a path without an honest mix.
type FirstCorrupt struct {
	// By then half of the senders have. These are nil if that never happens, and Seconds also where a round has no length.
	Packets *float64 `json:"packets"`
	Rounds  *float64 `json:"rounds"`
	Seconds *float64 `json:"seconds"`
	// The shares of the senders who are expected to in the rounds observed, and at any time.
	InRun float64 `json:"in_run"`
	Ever  float64 `json:"ever"`
}

// Timings is the delays of a network in continuous time, whatever its rounds.
// The three from end to end share their step.
type Timings struct {
	Objective *Timing      `json:"objective,omitempty"`
	Achieved  *Timing      `json:"achieved"`
	Measured  *Timing      `json:"measured"`
	Nodes     []NodeTiming `json:"nodes"`
}

// Timing is a delay in seconds.
type Timing struct {
	Seconds
	Step float64 `json:"step"`
	// PMF[k] is the probability of k to k+1 steps. It leaves out at most the longest 0.1%.
	PMF []float64 `json:"pmf"`
}

// NodeTiming is the delay of one mix, or of several neighbours that share it.
type NodeTiming struct {
	Names []string `json:"names"`
	Timing
}

// HasInboxes reports whether packets may wait for their receivers.
func (s *Setup) HasInboxes() bool {
	return s.GoesOffline() || s.Scenario.Get("delivery", "kind").Text == "pull"
}

// GoesOffline reports whether some user does.
func (s *Setup) GoesOffline() bool { return s.Presence != nil && s.Presence.Online < 1 }

// WatchesGateways reports whether the adversary sees each packet arrive in an inbox.
func (s *Setup) WatchesGateways() bool { return s.Scenario.Get("adversary", "gateways").Int == 1 }

// SeesOnlyPadding reports whether all that the adversary sees receivers get is padded.
func (s *Setup) SeesOnlyPadding() bool {
	return s.Scenario.Get("delivery", "padded_to").Float > 0 && !s.WatchesGateways()
}

// Packets returns those of a message.
func (s *Setup) Packets() int { return max(1, int(s.Scenario.Get("traffic", "packets").Float)) }
