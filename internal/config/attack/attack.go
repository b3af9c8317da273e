// Package attack is the table of the estimators that a scenario can name.
package attack

import (
	"cmp"
	"slices"

	"mixsim/adversary"
)

// Kinds has every estimator, in the order in which results show them.
var Kinds = []*Kind{
	{Name: "lsda", Estimator: adversary.LSDA{}, Cost: matrices(0, 1), First: always},
	{Name: "clipped", Estimator: adversary.Clipped{}, Cost: matrices(0, 1), First: large},
	{Name: "constrained", Estimator: adversary.Constrained{}, Glance: adversary.Constrained{Rough: true}, Cost: matrices(1, 4), Default: small, First: small},
	{Name: "sda", Estimator: adversary.SDA{}, Cost: matrices(0, 1)},
	{Name: "popularity", Estimator: adversary.Popularity{}, Cost: popularityCost, Untimed: true},
	{Name: "likelihood", Estimator: adversary.Likelihood{}, Cost: likelihoodCost, Default: withinBudget, Quick: true},
	{Name: "bayes", Estimator: adversary.Bayes{}, Cost: bayesCost, Default: small, Quick: true},
}

// Theorised is the estimator whose error the formulas predict.
const Theorised = "lsda"

// Kind is one estimator. What it needs of the observation, Estimator says itself.
type Kind struct {
	Name      string
	Estimator adversary.Estimator
	// Glance, if set, is a cheaper form that serves the curve before its last point.
	Glance adversary.Estimator
	Cost   func(Size) Cost
	// Default says whether it runs where a scenario names none; nil for always.
	Default func(Size) bool
	// First is Default as the first release had it, which its sweeps go on with; nil for never.
	First func(Size) bool
	// Quick says that it can learn from few rounds, so that the convergence
	// curve must start early.
	Quick bool
	// Untimed says that it ignores when messages come, so it tests no network.
	Untimed bool
}

func those(keep func(*Kind) bool) []*Kind {
	return slices.DeleteFunc(slices.Clone(Kinds), func(k *Kind) bool { return !keep(k) })
}

// Defaults lists the kinds that run where a scenario names none.
func Defaults(s Size) []*Kind {
	return those(func(k *Kind) bool { return k.Default == nil || k.Default(s) })
}

// Fitting is Defaults less those that must go for the rest to fit. First go the
// costliest of those that the first release did not run, since its scenarios
// keep their figures; if that is not enough, all the dense ones instead.
func Fitting(s Size, fits func([]*Kind) bool) []*Kind {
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
	if kinds := shed(Defaults(s), FirstDefaults(s)); fits(kinds) {
		return kinds
	}
	return shed(slices.DeleteFunc(Defaults(s), (*Kind).Dense), nil)
}

// Dense reports whether it needs matrices of senders × senders and × receivers.
func (k *Kind) Dense() bool { return adversary.NeedsOf(k.Estimator)&adversary.NeedsSums != 0 }

// FirstDefaults lists those that ran in the first release.
func FirstDefaults(s Size) []*Kind {
	return those(func(k *Kind) bool { return k.First != nil && k.First(s) })
}

// Others names the kinds that do not have these names.
func Others(names []string) []string {
	return Names(those(func(k *Kind) bool { return !slices.Contains(names, k.Name) }))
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
