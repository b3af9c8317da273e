package result

import (
	"strings"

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
	// Estimators lists those that any point has.
	Estimators []string `json:"estimators"`
	Warnings   []string `json:"warnings"`
	// Scenario is the file that repeats the sweep.
	Scenario string `json:"scenario"`
}

// GridPoint is one run of a Sweep.
type GridPoint struct {
	// Values and Scalars are tables with dotted keys.
	Values  setting.Value `json:"values"`
	Scalars setting.Value `json:"scalars"`
	Error   string        `json:"error,omitempty"`
}

// Figure returns a scalar, or nil if the point lacks it.
func (p GridPoint) Figure(key string) *float64 {
	if v := p.Scalars.Get(key); v.Number() {
		return &v.Float
	}
	return nil
}

// MSE gathers the point's empirical errors.
func (p GridPoint) MSE() MSE {
	m := MSE{Empirical: map[string]float64{}, CI95: map[string]float64{}}
	for _, f := range p.Scalars.Fields {
		if name, ok := strings.CutPrefix(f.Key, "mse.empirical."); ok {
			m.Empirical[name] = f.Value.Float
		} else if name, ok := strings.CutPrefix(f.Key, "mse.ci95."); ok {
			m.CI95[name] = f.Value.Float
		}
	}
	return m
}
