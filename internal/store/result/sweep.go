package result

import (
	"cmp"

	"mixsim/internal/config/setting"
)

// Sweep is a grid of runs, of which some may be missing.
type Sweep struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Name    string `json:"name"`
	// Axes is a table of the varied keys, each with its list of values.
	Axes setting.Value `json:"axes"`
	// Points come in the order in which the last axis varies fastest.
	Points []GridPoint `json:"points"`
	// Ranking has the positions of the finished points, best protected first.
	// Leaders has the first, and those that it cannot be told apart from.
	Ranking []int `json:"ranking"`
	Leaders []int `json:"leaders"`
	Basis
	// LeftOut lists the estimators that some point lacks, and Overlooked is as in a Verdict, of any point.
	LeftOut    []string `json:"left_out"`
	Overlooked []string `json:"overlooked,omitempty"`
	// Estimators lists those that any point has.
	Estimators []string `json:"estimators"`
	Noted
	// Scenario is the file that repeats the sweep.
	Scenario string `json:"scenario"`
}

// GridPoint is one run of a Sweep.
type GridPoint struct {
	// Values and Scalars are tables with dotted keys.
	Values  setting.Value `json:"values"`
	Scalars setting.Value `json:"scalars"`
	// These are among the Scalars too. Verdict is nil only without a result.
	Links   *Links   `json:"-"`
	Verdict *Verdict `json:"-"`
	Measure Measure  `json:"-"`
	Cases   float64  `json:"-"` // the active senders of all trials
	Error   string   `json:"error,omitempty"`
}

// Figure returns a scalar, or nil if the point lacks it.
func (p GridPoint) Figure(key string) *float64 {
	if v := p.Scalars.Get(key); v.Number() {
		return &v.Float
	}
	return nil
}

// MeanDelay is the achieved one in rounds, or else the measured one, or nil.
func (p GridPoint) MeanDelay() *float64 {
	return cmp.Or(p.Figure("delay.achieved.mean"), p.Figure("delay.measured.mean"))
}
