package model

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/design"
	"mixsim/internal/config/scenario"
	"mixsim/internal/note"
	"mixsim/internal/num/kernel"
)

// The optimal design holds a dozen matrices like X, and multiplies by N × N
// ones some hundred times.
const (
	optimalCells = 1e7
	optimalWork  = 1e10
)

func (b builder) solve(d *scenario.Delay) (delay.PMF, error) {
	if d.PMF != nil {
		return d.PMF.Trim(0), nil
	}
	problem := fmt.Sprint(d.Kind, d.Mean, d.Coloring)
	if d.Uses >= scenario.UsesExtent {
		problem += fmt.Sprint(" ", b.Scored.columns(), b.Rounds)
	}
	if d.Uses >= scenario.UsesTraffic {
		problem += fmt.Sprint(" ", b.Seed, b.Resolved.Get("traffic"), b.Resolved.Get("profiles"), b.Hashes, b.Targets)
	}
	solved, err := remember(b.cache, problem, func() (design.Design, error) {
		weights := make([]float64, b.Scored.columns()) // the crowd's error does not count
		copy(weights, b.Scored.Rates)
		return d.Solve(scenario.Facts{Rounds: b.Rounds, Rates: weights, Sharpness: b.Scored.Sharpness, Counts: b.sampleCounts})
	})
	if err != nil {
		return nil, b.fault(d.Key, "%v", err)
	}
	if !solved.Converged {
		b.Notes.Add(note.SolverUnconverged.Of(d.Key))
	}
	b.Net.fitted = b.Net.fitted || d.Uses == scenario.UsesTraffic
	if d.Uses == scenario.UsesTraffic && b.Users.Recording != nil {
		b.Notes.Add(note.FittedToTrace.Of(d.Key))
	}
	if d.Uses == scenario.UsesTraffic && b.Cover != nil {
		b.Notes.Add(note.FittedWithoutCover.Of(d.Key))
	}
	return solved.Delay, nil
}

// sampleCounts returns real messages to fit a design to. Synthetic ones come from
// a stream that no trial uses, or the design would be scored on the noise it fits.
func (b builder) sampleCounts() (*mat.Dense, error) {
	n := b.Scored.columns()
	if cells := float64(b.Rounds) * float64(n); cells > optimalCells || cells*float64(n) > optimalWork {
		return nil, errors.New("an optimal design is limited to rounds × senders of 1e7, and rounds × senders² of 1e10; " +
			"design on fewer with `mixsim design --toml` and paste the delay, or use a long-term design")
	}
	var counts []int32
	b.Scored.eachInput(b.realSource(designTrial), b.Rounds, func(x []int32) { counts = append(counts, x...) })
	x := make([]float64, len(counts))
	kernel.Convert(x, counts)
	return mat.NewDense(b.Rounds, n, x), nil
}

func (b builder) fit() ([]delay.PMF, error) {
	t := b.Topology
	if t.Stages == 1 {
		return []delay.PMF{b.Net.Wanted}, nil
	}
	fitted, err := remember(b.cache, fmt.Sprint(t.Fit, t.Stages, t.MinShare, b.Net.Wanted), func() (design.Cascade, error) {
		return t.FitTo(b.Net.Wanted)
	})
	if err != nil {
		return nil, b.fault("topology", "%v", err)
	}
	if !fitted.Converged {
		b.Notes.Add(note.FitUnconverged)
	}
	return fitted.Nodes, nil
}
