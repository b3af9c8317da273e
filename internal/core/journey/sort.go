package journey

import (
	"cmp"
	"slices"
)

type sorter struct {
	next   []int32 // by bucket
	sorted []Hop
}

// sort orders the hops before until. Ties and later hops keep their order, so
// how time is cut into batches changes nothing.
func (s *sorter) sort(from, until float64, lists ...[]Hop) (due, later []Hop) {
	n := 0
	for _, list := range lists {
		n += len(list)
	}
	// With two buckets for each hop, few are left to swap. The last is for the later ones.
	last := 2*n + 1
	scale := float64(last-1) / (until - from)
	bucket := func(time float64) int {
		if time >= until {
			return last
		}
		return int((time - from) * scale)
	}
	s.next = append(s.next[:0], make([]int32, last+1)...)
	s.sorted = slices.Grow(s.sorted[:0], n)[:n]
	next, sorted := s.next, s.sorted
	for _, list := range lists {
		for i := range list {
			next[bucket(list[i].Time)]++
		}
	}
	start, fullest := int32(0), int32(0)
	for k, count := range next[:last] {
		next[k] = start
		start += count
		fullest = max(fullest, count)
	}
	next[last] = start
	for _, list := range lists {
		for i := range list {
			at := &next[bucket(list[i].Time)]
			sorted[*at] = list[i]
			*at++
		}
	}
	due, later = sorted[:start], sorted[start:]
	const burst = 64 // hops in a bucket, on which insertion would be quadratic
	if fullest > burst {
		slices.SortStableFunc(due, func(a, b Hop) int { return cmp.Compare(a.Time, b.Time) })
	}
	insertionSort(due)
	return due, later
}

func insertionSort(hops []Hop) {
	for i := 1; i < len(hops); i++ {
		if hops[i].Time >= hops[i-1].Time {
			continue
		}
		h, k := hops[i], i
		for ; k > 0 && hops[k-1].Time > h.Time; k-- {
			hops[k] = hops[k-1]
		}
		hops[k] = h
	}
}
