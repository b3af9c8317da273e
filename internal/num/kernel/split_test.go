package kernel

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSplitMatchesALoop(t *testing.T) {
	onEverySet(t, rapid.MakeCheck(func(t *rapid.T) {
		items := rapid.SliceOfN(rapid.Int64(), 0, 200).Draw(t, "items")
		bits := rapid.SliceOfN(rapid.Uint64(), 4, 4).Draw(t, "bits")
		wantTaken, wantRest := []int64{-1}, []int64{}
		for i, item := range items {
			if bits[i/64]>>(i%64)&1 == 1 {
				wantTaken = append(wantTaken, item)
			} else {
				wantRest = append(wantRest, item)
			}
		}
		guarded := append(slices.Clone(items), 42)
		rest, taken := Split(guarded[:len(items)], []int64{-1}, bits)
		if !slices.Equal(rest, wantRest) || !slices.Equal(taken, wantTaken) || guarded[len(items)] != 42 {
			t.Fatalf("got %v and %v, want %v and %v", rest, taken, wantRest, wantTaken)
		}
	}))
}
