package result

import "strings"

// Limit is what no passive adversary betters, in expectation over the profiles and the traffic.
type Limit struct {
	// TopContact is the most that it names. Each margin is for chance in this run's estimate, at 95%.
	TopContact       float64 `json:"top_contact"`
	TopContactMargin float64 `json:"top_contact_margin"`
	// ErrorShare is the least error that it has, over the blind one.
	ErrorShare       float64 `json:"error_share"`
	ErrorShareMargin float64 `json:"error_share_margin"`
}

// Bound holds for every adversary who sees what a verdict's estimators could.
type Bound struct {
	// Limit is that at the run's end. It is 1 and 0, which always hold, if Rounds is less than the run's.
	Limit
	// No adversary exposes half of the senders before this time, which is 0 if nothing is proved.
	HalfExposedRounds  int      `json:"half_exposed_rounds"`
	HalfExposedSeconds *float64 `json:"half_exposed_seconds,omitempty"`

	// It covers the first Rounds of the first Trials, with so many Sweeps of the chain.
	Rounds int          `json:"rounds"`
	Trials int          `json:"trials"`
	Sweeps int          `json:"sweeps"`
	Curve  []BoundPoint `json:"curve"`
}

// BoundPoint is the limit after some rounds.
type BoundPoint struct {
	Rounds int `json:"rounds"`
	Limit
}

// OfBound reports whether a goal is on a figure of the bound.
func (g Goal) OfBound() bool { return strings.HasPrefix(g.Field, "verdict.bound.") }
