package adversary

import (
	"bytes"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/num/sparse"
)

// echo needs the counts, and has a sparse answer.
type echo struct{ LSDA }

func (echo) Needs() Needs { return NeedsCounts }

func (echo) EstimateSparse(*Evidence) (mat.Matrix, error) {
	return &sparse.Matrix{Width: 3, Columns: [][]int32{{1}, nil}, Values: [][]float64{{1}, nil}}, nil
}

func TestAnEstimatorGetsTheCountsThatItAsksFor(t *testing.T) {
	w := newWorld(1, geometric(1), []float64{1, 0.2}, 3, 300)
	config := Config{Senders: 2, Receivers: 3, Delay: geometric(1), Estimators: []Estimator{LSDA{}, echo{}}}
	first, second := NewObserver(config), NewObserver(config)
	w.show(first, 0, 270)
	var saved bytes.Buffer
	if err := errors.Join(first.Save(&saved), second.Load(&saved)); err != nil {
		t.Fatal(err)
	}
	early := second.Evidence()
	w.show(second, 270, 300)
	if x, y := second.Finish().Counts(); !mat.Equal(x, w.x) || !mat.Equal(y, w.y) {
		t.Error("the counts are not those observed")
	}
	if x, _ := early.Counts(); !mat.Equal(x, w.x.Slice(0, 270, 0, 2)) {
		t.Error("later rounds changed the evidence")
	}
	if _, y := w.evidence().Counts(); y.(*sparse.Counts).Rows() != 0 {
		t.Error("the counts were kept unasked")
	}
}

func TestASparseEstimateIsScoredWithItsZeros(t *testing.T) {
	p, _ := new(Evidence).Estimate(echo{})
	s := ScoreOf(p, mat.NewDense(2, 3, []float64{0.25, 0.75, 0, 0, 0, 1}))
	if s.Errors[0] != 0.125 || s.Errors[1] != 1 || s.TopContacts[0] != 1 || s.TopContacts[1] != 1.0/3 {
		t.Errorf("got %+v", s)
	}
}

func TestConstrainedSaysWhenItCannotProveItsAnswer(t *testing.T) {
	e := newWorld(1, geometric(1), []float64{1, 2}, 3, 50).evidence()
	e.ySquare = math.NaN() // no gap can then be shown to be small
	if p, err := (Constrained{}).Estimate(e); p == nil || !errors.Is(err, ErrNotConverged) {
		t.Errorf("got %v", err)
	}
}
