package experiment

import (
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/note"
	"mixsim/internal/num/sparse"
	"mixsim/internal/store/result"
)

// This file keeps a run from being lost to a NaN or an infinity that nobody foresaw, which JSON cannot hold.

// summable reports whether an estimate's error can join the totals, which hold its square too.
func summable(mse float64) bool {
	const most = 1e150
	return mse < most
}

// blindGuess is what is left to an adversary whose estimate is of no use.
func blindGuess(truth mat.Matrix) mat.Matrix {
	senders, receivers := truth.Dims()
	return sparse.NewAlike(senders, slices.Repeat([]float64{1 / float64(receivers)}, receivers), nil, 0)
}

// storable is a figure that passes through a checkpoint even if it is not finite, to be null in the result.
type storable float64

const notFinite = `"not finite"`

func (s storable) MarshalJSON() ([]byte, error) {
	if !result.Finite(float64(s)) {
		return []byte(notFinite), nil
	}
	return json.Marshal(float64(s))
}

func (s *storable) UnmarshalJSON(data []byte) error {
	if string(data) == notFinite {
		*s = storable(math.NaN())
		return nil
	}
	return json.Unmarshal(data, (*float64)(s))
}

// ownUp nulls the figures that are not finite, and warns of those and of the estimates that were not.
func (t *Totals) ownUp(r *result.Run) {
	for _, name := range r.Estimators() {
		if n := t.Attacks[name].Broken; n > 0 {
			r.Notes.Add(note.EstimatorBroken.Of(name).With(float64(n)))
		}
	}
	nulled := result.NullNonFinite(r)
	r.Notes.Add(nulled...)
}
