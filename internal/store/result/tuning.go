package result

import "mixsim/internal/config/setting"

// Tuning is the result of mixsim tune.
type Tuning struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Key     string `json:"key"`
	Goal    Goal   `json:"goal"`
	// Value is the least value tried that meets the goal beyond chance, or nil. A time is
	// in seconds and a rate per second; Setting is the same as a scenario takes it.
	Value   *float64      `json:"value"`
	Setting setting.Value `json:"setting"`
	// Fails is the greatest value below it that fails beyond chance. Meets is Setting,
	// except in an older search, whose Value could lie within chance. Either may be missing.
	Fails setting.Value `json:"clearly_fails"`
	Meets setting.Value `json:"clearly_meets"`
	// Unlike lists the ways of measuring that change where the goal comes to be met. Value is then nil.
	Unlike []string `json:"unlike,omitempty"`
	// Monotonic is false where the figure both rises and falls beyond chance.
	Monotonic bool `json:"monotonic"`
	// Tried is in the order of the values.
	Tried []Try `json:"tried"`
	// LeftOut and Overlooked are as in a Sweep.
	LeftOut    []string `json:"left_out"`
	Overlooked []string `json:"overlooked,omitempty"`
	Noted
}

// Whole is as for a Run.
func (t *Tuning) Whole() bool { return len(t.Tried) > 0 }

// Goal bounds a scalar field of a result.
type Goal struct {
	Field  string  `json:"field"`
	AtMost bool    `json:"at_most"` // or else at least
	Bound  float64 `json:"bound"`
	// Written is the goal as it was typed. A stored search may lack it.
	Written string `json:"written,omitempty"`
}

// Try is one value with its figure.
type Try struct {
	Value   float64       `json:"value"`
	Setting setting.Value `json:"setting"`
	// Figure is nil for a time that lies past the end of the run.
	Figure *float64 `json:"figure"`
	// Margin is for chance, at 95%; 0 if the figure has none.
	Margin float64 `json:"margin"`
	// Least and Most are the range of a time, which is not symmetric. Most may be past the end.
	Least  *float64 `json:"least,omitempty"`
	Most   *float64 `json:"most,omitempty"`
	Trials int      `json:"trials"`
	// Meets is about the figure itself, and Doubtful says that its range includes the bound.
	Meets    bool `json:"meets"`
	Doubtful bool `json:"doubtful,omitempty"`
}
