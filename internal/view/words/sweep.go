package words

import (
	"cmp"
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Failed lists the points without a result, each with the reason.
func Failed(s *result.Sweep) []string {
	var failed []string
	for _, p := range s.Points {
		if p.Error != "" {
			failed = append(failed, p.Values.Label()+": "+p.Error)
		}
	}
	return failed
}

// SweepFinding gives the range of the strongest adversary's error.
func SweepFinding(s *result.Sweep) string {
	strongest := func(p result.GridPoint) float64 { return p.MSE().Empirical[p.Scalars.Get("strongest").Text] }
	done := slices.DeleteFunc(slices.Clone(s.Points), func(p result.GridPoint) bool { return p.Error != "" })
	if len(done) == 0 {
		return "No point has a result yet."
	}
	order := func(a, b result.GridPoint) int { return cmp.Compare(strongest(a), strongest(b)) }
	least, most := slices.MinFunc(done, order), slices.MaxFunc(done, order)
	return fmt.Sprintf("Over %s, the strongest adversary's error goes from %s at %s to %s at %s, where a blind guess has %s. More is more private.",
		text.Counted(len(done), "point"), text.Number(strongest(least)), least.Values.Label(), text.Number(strongest(most)), most.Values.Label(), show(most.Figure("mse.blind")))
}

// SweepTable has a row for each of the first points.
func SweepTable(s *result.Sweep, most int) Table {
	var header []string
	for _, axis := range s.Axes.Fields {
		header = append(header, axis.Key)
	}
	estimators := s.Estimators
	t := Table{slices.Concat(header, []string{"delay"}, estimators, []string{"exact", "blind"})}
	for _, p := range s.Points[:min(len(s.Points), most)] {
		var row []string
		for _, f := range p.Values.Fields {
			row = append(row, text.Short(f.Value.Word(), 30))
		}
		row = append(row, show(cmp.Or(p.Figure("delay.achieved.mean"), p.Figure("delay.measured.mean"))))
		for _, name := range estimators {
			row = append(row, Error(p.MSE(), name))
		}
		t = append(t, append(row, show(p.Figure("mse.theory.exact")), show(p.Figure("mse.blind"))))
	}
	return t
}
