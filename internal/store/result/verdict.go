package result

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

	// HalfExposedRounds is when Namer has exposed half of the senders, and nil if
	// the run ends before. Chance and the gaps in the curve leave it between
	// Least and Most, of which the second may be past the end too.
	HalfExposedRounds  *int     `json:"half_exposed_rounds"`
	HalfExposedSeconds *float64 `json:"half_exposed_seconds,omitempty"`
	HalfExposedLeast   int      `json:"half_exposed_least_rounds"`
	HalfExposedMost    *int     `json:"half_exposed_most_rounds"`

	// LeftOut names the estimators that were not run.
	LeftOut []string `json:"left_out"`
}

// Exposure says who is at risk, by estimator. Silent senders do not count.
type Exposure struct {
	// TopContact is the share of senders whose top contact is named. It has "blind" too.
	TopContact  map[string]float64   `json:"top_contact"`
	MostExposed map[string][]Exposed `json:"most_exposed"`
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
}
