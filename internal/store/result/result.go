// Package result is what mixsim prints and stores. Running and reporting meet
// only here. The JSON names are a promise: fields may be added, never changed.
package result

import (
	"mixsim/delay"
	"mixsim/internal/config/setting"
	"mixsim/internal/note"
)

// Format is the version of every document in this package.
const Format = 1

// Version is the program's. A release sets it when it links.
var Version = "0.1.0-dev"

// Setup is what is known before a run.
type Setup struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Name    string `json:"name"`
	Rounds  int    `json:"rounds"`
	Senders int    `json:"senders"`
	// Targets, unless 0, is how many of the senders are estimated and scored.
	// Rates and all that is listed by sender are then theirs.
	Targets   int `json:"targets,omitempty"`
	Receivers int `json:"receivers"`
	Trials    int `json:"trials"`
	Seed      int `json:"seed"`
	// RoundSeconds is the length of a round, where it has one.
	RoundSeconds *float64 `json:"round_seconds,omitempty"`
	Noted
	Delay Delays    `json:"delay"`
	Rates []float64 `json:"rates"`
	// Load is the real messages of all senders in a round. The first release did not store it.
	Load     float64       `json:"load,omitempty"`
	Trace    *Trace        `json:"trace,omitempty"`
	Cover    *Cover        `json:"cover,omitempty"`
	Presence *Presence     `json:"presence,omitempty"`
	Routes   *Routes       `json:"routes,omitempty"`
	Network  Network       `json:"network"`
	Scenario setting.Value `json:"scenario"`
	// PacketsApart says that matching takes the packets of a long message one by one.
	PacketsApart bool `json:"packets_apart,omitempty"`
	// Horizons has, for each estimator that gets only the start of the run, those rounds.
	Horizons map[string]int `json:"horizons,omitempty"`
	// Inputs has the SHA-256 of each data file, by the table that names it.
	Inputs map[string]string `json:"inputs"`
}

// Run is the result of mixsim run.
type Run struct {
	Setup
	// Interrupted marks the result so far, whose rounds and trials are those done.
	Interrupted bool `json:"interrupted,omitempty"`
	// Verdict is absent from what the first release stored; package verdict supplies it.
	Verdict  *Verdict `json:"verdict"`
	Messages Messages `json:"messages"`
	// Counts has those that stages and taps keep, by name, summed over the trials.
	Counts    map[string]int64 `json:"counts,omitempty"`
	MSE       MSE              `json:"mse"`
	Strongest string           `json:"strongest"`
	// Rank is the least of any trial, and Confounded that trial's. It is nil
	// where no estimator needed ZᵀZ, and it was too large to keep.
	Rank        *int     `json:"rank"`
	Confounded  []string `json:"confounded"`
	Entropy     Entropy  `json:"entropy"`
	Links       *Links   `json:"links,omitempty"`
	Exposure    Exposure `json:"exposure"`
	Convergence []Point  `json:"convergence"`
}

// Messages counts real messages over all trials.
type Messages struct {
	Sent      int64 `json:"sent"`
	Delivered int64 `json:"delivered"`
	InFlight  int64 `json:"in_flight"`
}

// Trace says how much of a recording a run observes.
type Trace struct {
	Rows        int `json:"rows"`
	SkippedRows int `json:"skipped_rows"`
	Observed    int `json:"observed_rows"`
	EmptyRounds int `json:"empty_rounds"`
	// OwnShare, with real recipients, is the share of the messages that users send to themselves.
	OwnShare *float64 `json:"own_share,omitempty"`
}

// Cover is the cost of the dummies. Before a run it has only the overhead, from the rates.
type Cover struct {
	// Overhead is dummies and padding per real packet.
	Overhead       float64 `json:"overhead"`
	SenderDummies  *int64  `json:"sender_dummies,omitempty"`
	NetworkDummies *int64  `json:"network_dummies,omitempty"`
	MixDummies     *int64  `json:"mix_dummies,omitempty"`
	// BytesPerSecond is what a user who is online sends, on average, and PulledBytesPerSecond what padded pulls bring it.
	BytesPerSecond       *float64 `json:"bytes_per_second,omitempty"`
	PulledBytesPerSecond *float64 `json:"pulled_bytes_per_second,omitempty"`
}

// Presence is that of all users, receivers included.
type Presence struct {
	// Online is their share of the observed time. Before a run it is the one expected.
	Online float64 `json:"online"`
	// NeverOnline is the share of the scored senders who are offline throughout, and so count as not exposed.
	NeverOnline float64 `json:"never_online"`
}

// Distribution is a delay with its moments.
type Distribution struct {
	PMF      delay.PMF `json:"pmf"`
	Mean     float64   `json:"mean"`
	Variance float64   `json:"variance"`
	P95      int       `json:"p95"`
	P99      int       `json:"p99"`
}

// Filter is a delay as the adversary meets it.
type Filter struct {
	Distribution
	Gamma1         float64  `json:"gamma1"`
	Gamma2         float64  `json:"gamma2"`
	Gamma3         float64  `json:"gamma3"`
	StopBandEnergy *float64 `json:"stop_band_energy"`
	MinimumPhase   bool     `json:"minimum_phase"`
	// Expected is the error of lsda, which check and design give.
	Expected *Theory `json:"expected_mse,omitempty"`
}

// Delays sets the delay that was wanted beside the one that came.
type Delays struct {
	Objective *Filter `json:"objective,omitempty"`
	Achieved  *Filter `json:"achieved"`
	// Network is Achieved without any wait outside the network. It is nil with a pool.
	Network        *Distribution `json:"network,omitempty"`
	Measured       *Distribution `json:"measured"`
	Pilot          *Distribution `json:"pilot,omitempty"`
	Seconds        *Seconds      `json:"seconds,omitempty"`
	Timed          *Timings      `json:"timed,omitempty"`
	TotalVariation struct {
		AchievedVsObjective *float64 `json:"achieved_vs_objective"`
		MeasuredVsAchieved  *float64 `json:"measured_vs_achieved"`
	} `json:"total_variation"`
	Nodes []NodeDelay `json:"nodes"`
}

// Seconds is the measured delay from end to end, where a round has a length.
type Seconds struct {
	Mean float64 `json:"mean"`
	P50  float64 `json:"p50"`
	P95  float64 `json:"p95"`
	P99  float64 `json:"p99"`
}

// NodeDelay is the delay of one mix, or of several neighbours that share it.
type NodeDelay struct {
	Names []string  `json:"names"`
	PMF   delay.PMF `json:"pmf"`
	Mean  float64   `json:"mean"`
}

// Network is the graph that the topology expands to.
type Network struct {
	Entry      string `json:"entry"`
	Nodes      []Node `json:"nodes"`
	Continuous bool   `json:"continuous,omitempty"`
	// Link is the delay on the way to each mix and to the receiver, for people.
	Link string `json:"link,omitempty"`
	// OwnDelays says that each sender has a delay of its own, by the place of its guard.
	OwnDelays bool `json:"own_delays,omitempty"`
	// SpreadSeconds is how much the delay from end to end varies, in continuous time.
	SpreadSeconds *float64 `json:"spread_seconds,omitempty"`
	// RoundSeconds is the length of a round of latency, where it has one.
	RoundSeconds *float64 `json:"round_seconds,omitempty"`
}

// Node is one vertex of the Network.
type Node struct {
	Name    string `json:"name"`
	Kind    string `json:"kind"`
	About   string `json:"about,omitempty"` // its settings, for people
	Links   []Link `json:"links"`
	Corrupt bool   `json:"corrupt,omitempty"`
	Region  string `json:"region,omitempty"`
	// Load, for a mix of a layer, is the share of the real packets that pass it.
	Load *float64 `json:"load,omitempty"`
}

// Exit is the end of a link that delivers.
const Exit = "exit"

// Link leads to a node or to Exit.
type Link struct {
	To      string  `json:"to"`
	P       float64 `json:"p"`
	Latency int     `json:"latency"`
	// LatencySeconds takes the place of Latency under the continuous clock.
	LatencySeconds float64 `json:"latency_seconds,omitempty"`
}

// MSE holds errors: Σ μ_i²·‖P̂_i − P_i‖², as means over the trials.
type MSE struct {
	Empirical map[string]float64 `json:"empirical,omitempty"`
	CI95      map[string]float64 `json:"ci95,omitempty"`
	// ByTrial has the error in each of the first trials, if there are several.
	ByTrial map[string][]float64 `json:"by_trial,omitempty"`
	Theory  Theory               `json:"theory"`
	Blind   float64              `json:"blind"`
}

// Theory is the expected error of lsda.
type Theory struct {
	Exact      *float64 `json:"exact"`
	Asymptotic *float64 `json:"asymptotic"`
	ClosedForm *float64 `json:"closed_form"`
	// LowerBound says that rounding hid a part of Z, so that the true errors of
	// lsda, exact and simulated, are larger.
	LowerBound bool `json:"lower_bound,omitempty"`
}

// Entropy is the adversary's doubt about one message's origin, in bits.
type Entropy struct {
	Message *float64 `json:"message"`
	Sender  *float64 `json:"sender"`
	// Approximate says that a pilot run's delay stands in for one that follows the traffic.
	Approximate bool `json:"approximate,omitempty"`
}

// Check is the result of mixsim check.
type Check struct {
	Setup
	MSE MSE `json:"mse"`
	// PrivacyKept is the error of lsda under the achieved delay over that under
	// the objective, both of the kind that PrivacyKeptBy names.
	PrivacyKept   *float64 `json:"privacy_kept,omitempty"`
	PrivacyKeptBy string   `json:"privacy_kept_by,omitempty"`
	MemoryBytes   int64    `json:"memory_bytes"`
	// SecondsEstimate is roughly how long a run takes on the machine that checked it.
	SecondsEstimate float64 `json:"seconds_estimate,omitempty"`
}

// Design is the result of mixsim design.
type Design struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Kind    string `json:"kind"`
	Senders int    `json:"senders"`
	Rounds  int    `json:"rounds"`
	// RoundSeconds is the length of a round, where it has one.
	RoundSeconds *float64 `json:"round_seconds,omitempty"`
	Filter
	Blind   float64  `json:"blind_mse"`
	Cascade *Cascade `json:"cascade,omitempty"`
	Advice
	Noted
	Scenario setting.Value `json:"scenario"`
}

// Cascade is a row of nodes fitted to a Design.
type Cascade struct {
	Nodes []delay.PMF `json:"nodes"`
	Filter
	TotalVariation float64  `json:"total_variation"`
	PrivacyKept    *float64 `json:"privacy_kept"`
	PrivacyKeptBy  string   `json:"privacy_kept_by,omitempty"`
}

// Comparison is the result of mixsim compare.
type Comparison struct {
	Format int `json:"format"`
	// Labels tell the results apart, also where their names do not.
	Labels  []string  `json:"labels"`
	Notes   []string  `json:"notes"` // the texts of the Remarks
	Remarks note.List `json:"remarks,omitzero"`
	// Ranking has the labels, best protected first. Leaders has the first, and
	// those that it cannot be told apart from.
	Ranking []string `json:"ranking"`
	Leaders []string `json:"leaders"`
	Basis
	Results []*Run `json:"results"`
}
