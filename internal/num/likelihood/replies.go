package likelihood

import "math"

// reciprocity is the share of a pair's weight that depends on the messages coming back.
const reciprocity = 0.15

// reciprocate moves weight to the pairs that write both ways, as real people do.
func (f *fit) reciprocate() {
	counts := f.counts()
	back := make([]float64, f.receivers) // what the person at hand sent to each
	for j, person := range f.owner {
		if person < 0 {
			continue
		}
		for k, to := range counts.Columns[person] {
			back[to] = counts.Values[person][k]
		}
		for k, c := range f.contacts[j] {
			both := 0.0
			if own := f.own[c.sender]; own >= 0 {
				both = math.Sqrt(c.weight * back[own])
			}
			f.contacts[j][k].weight += reciprocity * (both - c.weight)
		}
		for _, to := range counts.Columns[person] {
			back[to] = 0
		}
	}
}
