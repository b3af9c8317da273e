package route

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
)

// Choice lists some mixes of each layer.
type Choice [][]int

// through returns, for each mix of a layer, the share of the packets that pass it and only chosen mixes in all other layers.
func (p *Plan) through(chosen Choice, layer int) []float64 {
	shares := slices.Clone(p.Loads[0])
	for k := range layer {
		shares = p.onward(k, only(shares, chosen[k]))
	}
	last := len(p.Loads) - 1
	rest := slices.Repeat([]float64{1}, len(p.Loads[last])) // the chance of only chosen mixes from there on
	for k := last - 1; k >= layer; k-- {
		earlier := make([]float64, len(p.Loads[k]))
		for mix := range earlier {
			for _, then := range chosen[k+1] {
				earlier[mix] += p.Next(k, mix)[then] * rest[then]
			}
		}
		rest = earlier
	}
	floats.Mul(shares, rest)
	return shares
}

func only(shares []float64, mixes []int) []float64 {
	kept := make([]float64, len(shares))
	for _, mix := range mixes {
		kept[mix] = shares[mix]
	}
	return kept
}

// Share returns that of the packets which pass only chosen mixes.
func (p *Plan) Share(chosen Choice) float64 {
	return min(1, signal.Sum(only(p.through(chosen, 0), chosen[0])))
}

// ShareByGuard is Share for the senders of each guard.
func (p *Plan) ShareByGuard(chosen Choice) []float64 {
	shares := only(p.through(chosen, p.Guard), chosen[p.Guard])
	for mix, load := range p.Loads[p.Guard] {
		if load > 0 {
			shares[mix] = min(1, shares[mix]/load)
		}
	}
	return shares
}

// Worst searches for so many mixes in each layer with the largest Share. From the likeliest route
// that starts at each first mix, and from random choices, it replaces one layer's mixes at a time by the best for the others, until that
// gains nothing. It finds the very best for one mix a layer, and where the layers are chosen independently.
func (p *Plan) Worst(count int) (worst Choice) {
	if p.next == nil {
		for _, loads := range p.Loads {
			worst = append(worst, largest(loads, count))
		}
		return worst
	}
	most := -1.0
	for _, chosen := range append(p.likeliestRoutes(), p.randomChoices(count)...) {
		share := -1.0
		for before := -2.0; share > before; before, share = share, p.Share(chosen) {
			for layer := range chosen {
				chosen[layer] = largest(p.through(chosen, layer), count)
			}
		}
		if share > most {
			worst, most = chosen, share
		}
	}
	return worst
}

// randomChoices has as many as a search can afford. They depend on no seed.
func (p *Plan) randomChoices(count int) []Choice {
	const fewest, most, work = 20, 500, 2e7
	mixes := 0
	for _, loads := range p.Loads {
		mixes += len(loads)
	}
	r, choices := rng.New(0, 0), make([]Choice, min(most, fewest+work/(count*mixes*len(p.Loads))))
	for k := range choices {
		for _, loads := range p.Loads {
			choices[k] = append(choices[k], r.Perm(len(loads))[:count])
		}
	}
	return choices
}

// largest returns where so many of the largest shares are, the earlier of any that tie.
func largest(shares []float64, count int) []int {
	order := make([]int, len(shares))
	for mix := range order {
		order[mix] = mix
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	return order[:count]
}

// likeliestRoutes has one for each first mix.
func (p *Plan) likeliestRoutes() []Choice {
	last := len(p.Loads) - 1
	chances, routes := slices.Repeat([]float64{1}, len(p.Loads[last])), []Choice{}
	for mix := range chances {
		routes = append(routes, Choice{{mix}})
	}
	for layer := last - 1; layer >= 0; layer-- {
		var earlier []float64
		var longer []Choice
		for mix, row := range p.next[layer] {
			ways := floats.MulTo(make([]float64, len(row)), row, chances)
			best := floats.MaxIdx(ways)
			earlier, longer = append(earlier, ways[best]), append(longer, append(Choice{{mix}}, routes[best]...))
		}
		chances, routes = earlier, longer
	}
	return routes
}
