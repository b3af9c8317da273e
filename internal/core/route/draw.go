package route

import (
	"math/rand/v2"

	"mixsim/internal/num/rng"
)

// Drawer draws routes. It is safe for concurrent use.
type Drawer struct {
	*Plan
	first rng.Alias
	// By layer, and then by mix or once for all: the tables of the next mix, and before the guard those of the mix before.
	forward, backward [][]rng.Alias
}

// Drawer returns that of a plan which will not change any more.
func (p *Plan) Drawer() *Drawer {
	d := &Drawer{Plan: p, first: rng.NewAlias(p.Loads[0])}
	tables := func(layer int, row func(mix int) []float64) (all []rng.Alias) {
		for mix := 0; mix == 0 || p.next != nil && mix < len(p.Loads[layer]); mix++ {
			all = append(all, rng.NewAlias(row(mix)))
		}
		return all
	}
	for layer := range len(p.Loads) - 1 {
		d.forward = append(d.forward, tables(layer, func(mix int) []float64 { return p.Next(layer, mix) }))
		if layer < p.Guard {
			d.backward = append(d.backward, tables(layer+1, func(then int) []float64 { return p.before(layer, then) }))
		}
	}
	return d
}

func pick(tables []rng.Alias, mix int32, r *rand.PCG) int32 {
	return tables[min(int(mix), len(tables)-1)].Draw(r.Uint64())
}

// Draw fills in a mix for each layer of a sender's packet. With a guard it is a route of the plan, given that it passes that mix.
func (d *Drawer) Draw(mixes []int32, sender int32, guards []int32, r *rand.PCG) {
	if d.Guard < 0 {
		d.DrawFrom(mixes, 0, d.first.Draw(r.Uint64()), r)
		return
	}
	d.DrawFrom(mixes, d.Guard, guards[sender], r)
	for layer := d.Guard - 1; layer >= 0; layer-- {
		mixes[layer] = pick(d.backward[layer], mixes[layer+1], r)
	}
}

// DrawFrom fills in the rest of a route from some mix on.
func (d *Drawer) DrawFrom(mixes []int32, layer int, mix int32, r *rand.PCG) {
	for mixes[layer] = mix; layer < len(d.forward); layer++ {
		mixes[layer+1] = pick(d.forward[layer], mixes[layer], r)
	}
}

// Rooms returns into how many parts the observer of every link divides a mix of some layer. It is told
// each packet's guard, so before that layer a packet hides only among those that are bound for the same.
func (p *Plan) Rooms(layer int) int {
	if p == nil || layer >= p.Guard {
		return 1
	}
	return len(p.Loads[p.Guard])
}
