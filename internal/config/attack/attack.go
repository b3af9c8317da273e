// Package attack is the table of the estimators that a scenario can name.
package attack

import (
	"cmp"
	"slices"

	"mixsim/adversary"
)

// Kinds has every estimator, in the order in which results show them.
var Kinds = []*Kind{
	{Name: "lsda", Estimator: adversary.LSDA{}, Cost: matrices(0, 1), seconds: productSeconds, First: always},
	{Name: "clipped", Estimator: adversary.Clipped{}, Cost: matrices(0, 1), seconds: productSeconds, First: large},
	{
		Name: "constrained", Estimator: adversary.Constrained{}, Cost: matrices(1, 4), seconds: constrainedSeconds,
		Glance: adversary.Constrained{Rough: true}, Default: small, First: small, Iterative: true,
	},
	{Name: "sda", Estimator: adversary.SDA{}, Cost: matrices(0, 1)},
	{Name: "popularity", Estimator: adversary.Popularity{}, Cost: popularityCost, Untimed: true},
	{
		Name: "likelihood", Estimator: adversary.Likelihood{}, Cost: likelihoodCost, seconds: likelihoodSeconds,
		Second: withinBudget, Quick: true, Iterative: true, start: likelihoodStart,
	},
	{
		Name: "bayes", Estimator: adversary.Bayes{}, Cost: bayesCost, seconds: bayesSeconds,
		Glance: adversary.Bayes{Rough: true}, Default: small, Quick: true, Iterative: true,
	},
	{
		Name: "matching", Estimator: adversary.Matching{}, Cost: matchingCost, seconds: matchingSeconds,
		Second: never, Quick: true, Iterative: true, Replayed: true, start: matchingStart,
	},
	{
		Name: "tracing", Cost: tracingCost, seconds: tracingSeconds,
		Second: never, Quick: true, Iterative: true, Replayed: true, Links: true, start: tracingStart,
	},
}

// Theorised is the estimator whose error the formulas predict.
const Theorised = "lsda"

// Kind is one estimator. What it needs of the observation, Estimator says itself.
type Kind struct {
	Name      string
	Estimator adversary.Estimator
	// Glance, if set, is a cheaper form that serves the curve before its last point.
	Glance  adversary.Estimator
	Cost    func(Size) Cost
	seconds func(Size) float64 // nil for next to none
	// Default says whether it runs where a scenario names none; nil for always.
	Default func(Size) bool
	// First and Second are Default as those releases had it, which their sweeps go on with.
	// Nil is never for First, and as today for Second.
	First, Second func(Size) bool
	// Quick says that it can learn from few rounds, so that the convergence
	// curve must start early.
	Quick bool
	// Iterative says that it is dear, and so is solved only at some points of the curve.
	Iterative bool
	// Untimed says that it ignores when messages come, so it tests no network.
	Untimed bool
	// Replayed says that a run gives it every sender's packets, by playing its start again.
	// One that needs Links sees every hop, and has no Estimator.
	Replayed, Links bool
	start           *start // if it keeps the observation, and so may get only its start
}

func those(keep func(*Kind) bool) []*Kind {
	return slices.DeleteFunc(slices.Clone(Kinds), func(k *Kind) bool { return !keep(k) })
}

// Defaults lists the kinds that run where a scenario names none.
func Defaults(s Size) []*Kind {
	return those(func(k *Kind) bool { return k.suits(s) && (k.Default == nil || k.Default(s)) })
}

// SecondDefaults lists those that ran in the second release.
func SecondDefaults(s Size) []*Kind {
	return those(func(k *Kind) bool { return (k.Default == nil || k.Default(s)) && (k.Second == nil || k.Second(s)) })
}

// Fitting is some defaults less those that must go for the rest to fit. First go the
// costliest of those that the first release did not run, since its scenarios
// keep their figures; if that is not enough, all the dense ones instead.
func Fitting(s Size, defaults []*Kind, fits func([]*Kind) bool) []*Kind {
	bytes := func(k *Kind) float64 {
		cost := k.Cost(s)
		return cost.Kept + cost.Working
	}
	shed := func(kinds, keep []*Kind) []*Kind {
		for len(kinds) > max(1, len(keep)) && !fits(kinds) {
			spare := slices.DeleteFunc(slices.Clone(kinds), func(k *Kind) bool { return slices.Contains(keep, k) })
			costliest := slices.MaxFunc(spare, func(a, b *Kind) int { return cmp.Compare(bytes(a), bytes(b)) })
			kinds = slices.DeleteFunc(kinds, func(k *Kind) bool { return k == costliest })
		}
		return kinds
	}
	if kinds := shed(slices.Clone(defaults), FirstDefaults(s)); fits(kinds) {
		return kinds
	}
	return shed(slices.DeleteFunc(slices.Clone(defaults), (*Kind).Dense), nil)
}

// Dense reports whether it needs matrices of senders × senders and × receivers.
func (k *Kind) Dense() bool {
	return !k.Replayed && adversary.NeedsOf(k.Estimator)&adversary.NeedsSums != 0
}

// FirstDefaults lists those that ran in the first release.
func FirstDefaults(s Size) []*Kind {
	return those(func(k *Kind) bool { return k.First != nil && k.First(s) })
}

// Others names the kinds that do not have these names, and that could run with or without the links.
func Others(names []string, links bool) []string {
	return Names(those(func(k *Kind) bool { return !slices.Contains(names, k.Name) && (links || !k.Links) }))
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
