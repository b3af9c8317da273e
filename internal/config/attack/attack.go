// Package attack is the table of the estimators that a scenario can name.
package attack

import (
	"slices"

	"mixsim/adversary"
)

// Kinds has every estimator, in the order in which results show them.
var Kinds = []*Kind{
	{Name: "lsda", Estimator: adversary.LSDA{}, Squares: 3, Oblongs: 3, Default: always},
	{Name: "clipped", Estimator: adversary.Clipped{}, Squares: 3, Oblongs: 3, Default: func(s Size) bool { return !small(s) }},
	{Name: "constrained", Estimator: adversary.Constrained{}, Squares: 4, Oblongs: 6, Default: small, Slow: true},
	{Name: "sda", Estimator: adversary.SDA{}, Squares: 3, Oblongs: 3},
}

// Theorised is the estimator whose error the formulas predict.
const Theorised = "lsda"

// Kind is one estimator. What it needs of the observation, Estimator says itself.
type Kind struct {
	Name      string
	Estimator adversary.Estimator
	// An estimate and its sums take so many matrices of senders × senders, and
	// of senders × receivers.
	Squares, Oblongs float64
	// Default says whether it runs where a scenario names none; nil for never.
	Default func(Size) bool
	// Slow keeps it to the last point of the convergence curve.
	Slow bool
}

// Size is the extent of an observation.
type Size struct{ Senders, Receivers int }

// SmallWork is the largest senders² × receivers at which an iterative solver
// takes only some seconds.
const SmallWork = 2e8

func always(Size) bool { return true }

func small(s Size) bool {
	return float64(s.Senders)*float64(s.Senders)*float64(s.Receivers) <= SmallWork
}

func those(keep func(*Kind) bool) []*Kind {
	return slices.DeleteFunc(slices.Clone(Kinds), func(k *Kind) bool { return !keep(k) })
}

// Defaults lists the kinds that run where a scenario names none.
func Defaults(s Size) []*Kind {
	return those(func(k *Kind) bool { return k.Default != nil && k.Default(s) })
}

// Named lists the kinds with these names, in the table's order.
func Named(names []string) []*Kind {
	return those(func(k *Kind) bool { return slices.Contains(names, k.Name) })
}

// Names lists the names of some kinds.
func Names(kinds []*Kind) []string {
	var names []string
	for _, k := range kinds {
		names = append(names, k.Name)
	}
	return names
}
