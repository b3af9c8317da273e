package sim_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/delay"
	"mixsim/sim"
	"mixsim/topology"
	"mixsim/traffic"
)

// These tests import nothing internal, so they hold what SparseCounts promises to outsiders.

const ringSize = 3

// ring lets its users take turns, each writing two messages to the next.
type ring struct{}

var _ sim.SparseSource = ring{}

func (ring) Size() sim.Size { return sim.Size{Senders: ringSize, Receivers: ringSize, Load: 2} }

func (ring) Count(int, []int32) { panic("the run is sparse") }

func (ring) Address(int, []int32, *sim.Queue) { panic("the run is sparse") }

func (ring) CountSparse(first, rounds int, x *sim.SparseCounts) {
	x.Reset(ringSize)
	for round := first; round < first+rounds; round++ {
		sender := int32(round % ringSize)
		if round%2 == 0 {
			x.AddRow([]sim.SparseCell{{Column: sender, Count: 2}})
			continue
		}
		x.Add(sender, 1)
		x.Add(sender, 1)
		x.EndRow()
	}
}

func (ring) AddressSparse(round int, x []sim.SparseCell, entry *sim.Queue) {
	for _, cell := range x {
		for range cell.Count {
			entry.Push(sim.Message{To: (cell.Column + 1) % ringSize, Sent: uint32(round)})
		}
	}
}

func TestASparseSourceOfOnesOwn(t *testing.T) {
	const rounds, seed = 300, 1
	net, err := topology.Cascade(delay.Fixed(1)).Network()
	if err != nil {
		t.Fatal(err)
	}
	observer := adversary.NewObserver(adversary.Config{Senders: ringSize, Receivers: ringSize, Delay: delay.Fixed(1), Sparse: true,
		Estimators: []adversary.Estimator{adversary.LSDA{}}})
	var observe func(x, y *sim.SparseCounts) error = observer.ObserveSparse
	if err := sim.New(ring{}, net, seed).RunSparse(t.Context(), rounds, observe); err != nil {
		t.Fatal(err)
	}
	got, err := adversary.LSDA{}.Estimate(observer.Finish())
	want := mat.NewDense(ringSize, ringSize, []float64{0, 1, 0, 0, 0, 1, 1, 0, 0})
	if err != nil || !mat.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v and\n%v", err, mat.Formatted(got))
	}
}

func TestSparseCountsReadAsRowsAndAsAMatrix(t *testing.T) {
	const rounds = 50
	pattern := traffic.Poisson([]float64{0.1, 0, 2}, 1)
	dense := make([]int32, rounds*ringSize)
	pattern.Count(0, dense)
	var x sim.SparseCounts
	traffic.CountSparse(pattern, 0, rounds, &x)
	fromRows := make([]int32, len(dense))
	for r := range x.Rows() {
		for _, cell := range x.Row(r) {
			fromRows[r*ringSize+int(cell.Column)] = cell.Count
		}
	}
	var fromMatrix []int32
	for _, count := range mat.DenseCopyOf(&x).RawMatrix().Data {
		fromMatrix = append(fromMatrix, int32(count))
	}
	if !slices.Equal(fromRows, dense) || !slices.Equal(fromMatrix, dense) {
		t.Errorf("got %v and %v, want %v", fromRows, fromMatrix, dense)
	}
}
