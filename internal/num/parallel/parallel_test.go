package parallel

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func TestForCallsEachTaskOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, threads := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(threads)
		for _, n := range []int{0, 1, 2, 7, 1000} {
			calls := make([]atomic.Int32, n)
			For(n, func(i int) {
				runtime.Gosched() // so that an early return would show
				calls[i].Add(1)
			})
			for i := range calls {
				if got := calls[i].Load(); got != 1 {
					t.Fatalf("%d threads called task %d of %d %d times", threads, i, n, got)
				}
			}
		}
	}
}

// ranges returns what Rows hands out on some threads, in order.
func ranges(threads, rows, width int) (all [][2]int) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	var mu sync.Mutex
	Rows(rows, width, func(lo, hi int) {
		mu.Lock()
		defer mu.Unlock()
		all = append(all, [2]int{lo, hi})
	})
	slices.SortFunc(all, func(a, b [2]int) int { return a[0] - b[0] })
	return all
}

func TestRowsCoverAllWhateverTheThreads(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows := rapid.IntRange(0, 500).Draw(t, "rows")
		width := rapid.IntRange(0, 1<<16).Draw(t, "width")
		all := ranges(1, rows, width)
		end := 0
		for _, r := range all {
			if r[0] != end || r[1] <= r[0] {
				t.Fatalf("%v follows row %d", r, end)
			}
			end = r[1]
		}
		if end != rows {
			t.Fatalf("ended at row %d", end)
		}
		if other := ranges(3, rows, width); !slices.Equal(all, other) {
			t.Fatalf("one thread got %v, and three %v", all, other)
		}
	})
}
