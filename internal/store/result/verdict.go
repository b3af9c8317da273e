package result

import "slices"

// Verdict is what the adversaries learnt, in figures that do not depend on the
// scale of the traffic.
type Verdict struct {
	// Adversary has the least error, and ErrorShare is that over the blind one.
	// It is nil where a blind guess is exact.
	Adversary      string   `json:"adversary"`
	ErrorShare     *float64 `json:"error_share"`
	ErrorShareCI95 *float64 `json:"error_share_ci95,omitempty"`

	// Namer names the largest share of top contacts. The margin is for chance in
	// the trials and in the few senders, at 95%.
	Namer            string  `json:"namer"`
	TopContact       float64 `json:"top_contact"`
	TopContactMargin float64 `json:"top_contact_margin"`

	// HalfExposedRounds is when Quickest has exposed half of the senders, and nil if
	// the run ends before. Chance and the gaps in the curve leave it between
	// Least and Most, of which the second may be past the end too. A time that was
	// stored without Quickest is Namer's, rounded up to a point of the curve.
	Quickest           string   `json:"quickest,omitempty"`
	HalfExposedRounds  *int     `json:"half_exposed_rounds"`
	HalfExposedSeconds *float64 `json:"half_exposed_seconds,omitempty"`
	HalfExposedLeast   int      `json:"half_exposed_least_rounds"`
	HalfExposedMost    *int     `json:"half_exposed_most_rounds"`

	// Saw is the most that any of the estimators saw. If that is EveryLink, Edges is the verdict of the others.
	Saw   string   `json:"saw,omitempty"`
	Edges *Verdict `json:"edges,omitempty"`

	// Bound is nil unless it was asked for and the scenario has one.
	Bound *Bound `json:"bound"`

	// SinceFirst is nil unless the recipients are real.
	SinceFirst *SinceFirst `json:"since_first_message,omitempty"`

	// LeftOut names the estimators that were not run, and Overlooked what none of them uses.
	LeftOut    []string `json:"left_out"`
	Overlooked []string `json:"overlooked,omitempty"`
}

// What the estimators can see, and overlook.
const (
	Counts           = "counts"             // at the edges, by round
	EveryLink        = "links"              // overlooked only where the network's width, corrupt mixes or dummies would show
	RestOfRun        = "rest_of_run"        // the strongest of them got only the start
	ExactTimes       = "exact_times"        // at the edges, in continuous time
	DelayWithinRound = "delay_within_round" // overlooked where the delay varies by far less than a round
	OtherSenders     = "other_senders"      // with targets, they take the others for one sender
	Inboxes          = "inboxes"            // overlooked where packets wait in them, without adversary.gateways
	Absences         = "absences"           // the estimators that count leave out what a user fetches on its return
	NeverOnline      = "never_online"       // many senders are, and count as not exposed
	Replies          = "replies"            // behind padded pulls, real people's answers to each other are used only in part
	OwnDelays        = "own_delays"         // those at the edges take all senders to have the mean delay
	LongMessages     = "long_messages"      // that a message's packets travel together is used only in part
)

// Flatters lists what a verdict overlooks that could alone make its network seem the safer.
func (v *Verdict) Flatters() []string {
	flattering := []string{DelayWithinRound, RestOfRun, NeverOnline, OwnDelays}
	return slices.DeleteFunc(slices.Clone(v.Overlooked), func(what string) bool { return !slices.Contains(flattering, what) })
}

// SinceFirst is when half of the senders are exposed, each counted from its first message
// to its top contact: in time, and in messages to that contact. Nil is past the end of the run.
type SinceFirst struct {
	Rounds        *int     `json:"rounds"`
	Seconds       *float64 `json:"seconds,omitempty"`
	LeastRounds   int      `json:"least_rounds"`
	MostRounds    *int     `json:"most_rounds"`
	Messages      *int     `json:"messages"`
	LeastMessages int      `json:"least_messages"`
	MostMessages  *int     `json:"most_messages"`
}

// Exposure says who is at risk, by estimator. Silent senders do not count.
type Exposure struct {
	// TopContact is the share of senders whose top contact is named. It has "blind" too.
	TopContact  map[string]float64    `json:"top_contact"`
	MostExposed map[string][]Exposed  `json:"most_exposed"`
	SinceFirst  map[string]SinceFirst `json:"since_first_message,omitempty"`
	// FromPoint has, for the first trials and senders, the position in the curve from
	// which each is exposed. It lets runs with a common seed be paired.
	FromPoint map[string][][]byte `json:"from_point,omitempty"`
}

// Exposed is a sender with ‖P̂_i − P_i‖² under an estimator and a blind guess.
type Exposed struct {
	Sender string  `json:"sender"`
	Rate   float64 `json:"rate"`
	Error  float64 `json:"error"`
	Blind  float64 `json:"blind"`
	Contact
}

// Contact is whom an estimator names for a sender in the first trial, and who
// the top contact is. They are equal if it is right. Named is empty where
// several tie, and both are if the run did not record them.
type Contact struct {
	Named string `json:"named_contact"`
	True  string `json:"true_contact"`
	// ExposedAfter is the rounds from which it is right in half of the trials, or nil.
	ExposedAfter *int `json:"exposed_after"`
	// ExposedBy is the first solved point of the curve that shows this. ExposedAfter lies early in the gap before it.
	ExposedBy *int `json:"exposed_by,omitempty"`
	// With real recipients, FirstMessage is the round of the first message to the top contact.
	// The others count the rounds, and the messages to it, from then until ExposedAfter.
	FirstMessage       *int `json:"first_message,omitempty"`
	RoundsSinceFirst   *int `json:"rounds_since_first,omitempty"`
	MessagesSinceFirst *int `json:"messages_since_first,omitempty"`
}

// Sender is a row of senders.csv. Its lists have the mean over the trials for
// each estimator, and its Contact is the Namer's.
type Sender struct {
	Name                string
	Rate, Blind         float64
	Errors, TopContacts []float64
	Contact
}

// Point has each estimator's figures after some rounds. The first release
// stored only the errors, and that of constrained only at the last point.
type Point struct {
	Rounds    int                `json:"rounds"`
	Empirical map[string]float64 `json:"empirical"`
	CI95      map[string]float64 `json:"ci95,omitempty"`
	Exact     *float64           `json:"exact"`
	// TopContact is the share of senders whose top contact is named, and Exposed
	// the share for whom it is at every later point too.
	TopContact     map[string]float64 `json:"top_contact,omitempty"`
	TopContactCI95 map[string]float64 `json:"top_contact_ci95,omitempty"`
	Exposed        map[string]float64 `json:"exposed,omitempty"`
	// Interpolated names the estimators that were not solved at this point.
	Interpolated []string `json:"interpolated,omitempty"`
}

// MostNamed returns the largest share of the top contacts that an estimator names.
func (p Point) MostNamed() (most float64) {
	for _, share := range p.TopContact {
		most = max(most, share)
	}
	return most
}

// Solved reports whether an estimator's figures at the point are its own, and not interpolated.
func (p Point) Solved(name string) bool { return !slices.Contains(p.Interpolated, name) }
