package result

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
)

// Sweep is a grid of runs, of which some may be missing.
type Sweep struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Name    string `json:"name"`
	// Axes is a table of the varied keys, each with its list of values.
	Axes setting.Value `json:"axes"`
	// Points come in the order in which the last axis varies fastest.
	Points   []GridPoint `json:"points"`
	Warnings []string    `json:"warnings"`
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

// Scalars returns the result's single figures under their dotted names.
func (r Run) Scalars() (setting.Value, error) {
	r.Scenario, r.Inputs, r.Network, r.Rates, r.Convergence, r.Exposure.MostExposed = setting.Value{}, nil, Network{}, nil, nil, nil
	var tree setting.Value
	data, err := json.Marshal(r)
	if err == nil {
		err = json.Unmarshal(data, &tree)
	}
	notFigures := []string{
		"format", "version", "name", "scenario", "inputs", "network.entry", "network.nodes", "rates", "convergence",
		"exposure.most_exposed", "delay.achieved", "delay.measured",
	}
	return setting.Value{Kind: setting.Table, Fields: slices.DeleteFunc(tree.Leaves(), func(f setting.Field) bool {
		return f.Value.Kind == setting.List || slices.Contains(notFigures, f.Key)
	})}, err
}

// Estimators lists those that any point has.
func (s *Sweep) Estimators() []string {
	all := MSE{Empirical: map[string]float64{}}
	for _, p := range s.Points {
		for name, mean := range p.MSE().Empirical {
			all.Empirical[name] = mean
		}
	}
	return all.Estimators()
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

// Label says where in the grid the point is.
func (p GridPoint) Label() string {
	var parts []string
	for _, f := range p.Values.Fields {
		parts = append(parts, f.Key+" = "+text.Short(f.Value.Word(), 40))
	}
	return strings.Join(parts, ", ")
}

// Failed lists the points without a result, each with the reason.
func (s *Sweep) Failed() []string {
	var failed []string
	for _, p := range s.Points {
		if p.Error != "" {
			failed = append(failed, p.Label()+": "+p.Error)
		}
	}
	return failed
}

// Finding gives the range of the strongest adversary's error.
func (s *Sweep) Finding() string {
	strongest := func(p GridPoint) float64 { return p.MSE().Empirical[p.Scalars.Get("strongest").Text] }
	done := slices.DeleteFunc(slices.Clone(s.Points), func(p GridPoint) bool { return p.Error != "" })
	if len(done) == 0 {
		return "No point has a result yet."
	}
	order := func(a, b GridPoint) int { return cmp.Compare(strongest(a), strongest(b)) }
	least, most := slices.MinFunc(done, order), slices.MaxFunc(done, order)
	return fmt.Sprintf("Over %s, the strongest adversary's error goes from %s at %s to %s at %s, where a blind guess has %s. More is more private.",
		text.Counted(len(done), "point"), text.Number(strongest(least)), least.Label(), text.Number(strongest(most)), most.Label(), show(most.Figure("mse.blind")))
}

// Table has a row for each of the first points.
func (s *Sweep) Table(most int) Table {
	var header []string
	for _, axis := range s.Axes.Fields {
		header = append(header, axis.Key)
	}
	estimators := s.Estimators()
	t := Table{slices.Concat(header, []string{"delay"}, estimators, []string{"exact", "blind"})}
	for _, p := range s.Points[:min(len(s.Points), most)] {
		var row []string
		for _, f := range p.Values.Fields {
			row = append(row, text.Short(f.Value.Word(), 30))
		}
		row = append(row, show(cmp.Or(p.Figure("delay.achieved.mean"), p.Figure("delay.measured.mean"))))
		for _, name := range estimators {
			row = append(row, p.MSE().Error(name))
		}
		t = append(t, append(row, show(p.Figure("mse.theory.exact")), show(p.Figure("mse.blind"))))
	}
	return t
}
