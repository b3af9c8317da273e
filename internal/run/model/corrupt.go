package model

import (
	"maps"
	"math"
	"slices"

	"mixsim/internal/store/result"
)

// Routes describes them by formula.
func (m *Model) Routes() *result.Routes {
	n := m.Net
	r := &result.Routes{CorruptPaths: n.corruptPaths()}
	r.FirstCorrupt = m.firstCorrupt(r.CorruptPaths)
	if n.plan == nil {
		return r
	}
	r.Entropy = new(n.plan.Entropy())
	if latency := n.latency(); latency != nil {
		r.LatencySeconds = new(n.plan.Mean(latency) * n.round)
	}
	for _, loads := range n.plan.Loads {
		r.Busiest = max(r.Busiest, slices.Max(loads)*float64(len(loads)))
	}
	return r
}

// risk is that of some senders: the share of their packets that take a corrupt path, and their messages in a round.
// They are as many as are expected, over all deals of the guards.
type risk struct{ share, rate, senders float64 }

// firstCorrupt takes each sender's messages to be Poisson at its mean rate. Without guards, everyone has the given share.
func (m *Model) firstCorrupt(share float64) (first result.FirstCorrupt) {
	shares, chances := []float64{share}, []float64{1}
	if plan := m.Net.plan; plan != nil && plan.Guard >= 0 {
		shares, chances = plan.ShareByGuard(m.Net.corruptByLayer()), plan.Loads[plan.Guard]
	}
	byShare, byRate, all := map[float64]float64{}, map[float64]float64{}, 0.0
	for guard, share := range shares {
		byShare[share] += chances[guard]
	}
	for _, rate := range m.Users.Rates {
		if rate > 0 {
			byRate[rate]++
			all++
		}
	}
	var risks []risk
	rates := slices.Sorted(maps.Keys(byRate))
	for _, share := range slices.Sorted(maps.Keys(byShare)) {
		for _, rate := range rates {
			risks = append(risks, risk{share, rate, byShare[share] * byRate[rate]})
		}
	}
	// met is the share of the senders who have met a corrupt path, given the logarithm of each one's chance of not having.
	met := func(spared func(risk) float64) (sum float64) {
		for _, r := range risks {
			if r.share > 0 {
				sum -= r.senders * math.Expm1(spared(r))
			}
		}
		return sum / all
	}
	afterPackets := func(packets float64) float64 {
		return met(func(r risk) float64 { return packets * math.Log1p(-r.share) })
	}
	afterRounds := func(rounds float64) float64 {
		return met(func(r risk) float64 {
			return rounds * r.rate * math.Expm1(float64(m.Traffic.Packets)*math.Log1p(-r.share))
		})
	}
	first.Ever, first.InRun = afterPackets(math.Inf(1)), afterRounds(float64(m.Rounds))
	if packets, ok := median(afterPackets); ok && first.Ever > 0.5 {
		const rounding = 1e-12
		first.Packets = new(math.Ceil(packets * (1 - rounding)))
	}
	if rounds, ok := median(afterRounds); ok && first.Packets != nil {
		if first.Rounds = &rounds; m.Net.round > 0 {
			first.Seconds = new(rounds * m.Net.round)
		}
	}
	return first
}

// median finds where a rising share reaches a half, if it does at any size that a number can hold.
func median(share func(float64) float64) (at float64, ok bool) {
	const least, most, halvings = 1e-100, 1e100, 64
	below, at := least, most
	for range halvings {
		if middle := math.Sqrt(below * at); share(middle) < 0.5 {
			below = middle
		} else {
			at = middle
		}
	}
	return at, share(most) >= 0.5
}
