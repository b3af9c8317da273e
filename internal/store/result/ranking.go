package result

// Basis is what the ranking of a Comparison or a Sweep rests on.
type Basis struct {
	// Runs of different lengths are ranked at the longest time that all observed.
	// SharedRounds counts the rounds of the shortest, and is 0 if the lengths are equal.
	SharedRounds  int      `json:"shared_rounds,omitempty"`
	SharedSeconds *float64 `json:"shared_seconds,omitempty"`
	// Standings are in the order of the ranking. Older comparisons have none.
	Standings []Standing `json:"standings,omitempty"`
}

// Standing is one place in a ranking.
type Standing struct {
	// Verdict is the one that was ranked.
	Verdict *Verdict `json:"verdict"`
	// Difference is from the first place, which itself has none.
	Difference *Difference `json:"difference,omitempty"`
}

// Difference sets a run against another. Its three intervals hold together with 95%.
type Difference struct {
	// TimeRatio is its time to exposure over the other's. The rest is its figure less the other's.
	TopContact Interval `json:"top_contact"`
	TimeRatio  Interval `json:"half_exposed_ratio"`
	ErrorShare Interval `json:"error_share"`
	// Paired says that a common seed has narrowed the intervals.
	Paired bool `json:"paired"`
	// Identical says that the estimators' figures agree in every digit.
	Identical bool `json:"identical"`
	// Unlike lists the ways of measuring that could alone make the difference.
	Unlike []string `json:"unlike,omitempty"`
}

// Interval is a figure and its range. What is unknown or unbounded is nil.
type Interval struct {
	Value *float64 `json:"value"`
	Least *float64 `json:"least"`
	Most  *float64 `json:"most"`
}

// Measure is what moves a verdict without being a part of the network or its traffic.
type Measure struct {
	LeftOut      string // the estimators
	Links        bool   // some estimator saw them
	Gateways     bool   // the estimators saw into any inboxes
	PacketsApart bool   // as in a Setup
	Targets      int
	InRounds     bool    // the estimators counted in rounds, although time is continuous
	Round        float64 // in seconds
	Uncut        int     // the rounds of a run that is longer than its rivals, and stored too little to be cut
}

// The ways in which measures differ. All that Verdict.Flatters lists are such ways too.
const (
	UnlikeEstimators = "estimators"
	UnlikeTargets    = "targets"
	UnlikeRounds     = "round"
	UnlikePackets    = "packets"
	UnlikeLengths    = "length"
)

// Unlike lists the ways in which two measures differ.
func (m Measure) Unlike(other Measure) (ways []string) {
	if m.LeftOut != other.LeftOut || m.Links != other.Links || m.Gateways != other.Gateways {
		ways = append(ways, UnlikeEstimators)
	}
	if m.Targets != other.Targets {
		ways = append(ways, UnlikeTargets)
	}
	if (m.InRounds || other.InRounds) && m.Round != other.Round {
		ways = append(ways, UnlikeRounds)
	}
	if m.PacketsApart != other.PacketsApart {
		ways = append(ways, UnlikePackets)
	}
	if m.Uncut != other.Uncut {
		ways = append(ways, UnlikeLengths)
	}
	return ways
}

func (b Basis) whole(places int) bool {
	for place, s := range b.Standings {
		if s.Verdict == nil || (s.Difference == nil) != (place == 0) {
			return false
		}
	}
	return len(b.Standings) == 0 || len(b.Standings) == places
}
