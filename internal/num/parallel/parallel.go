// Package parallel spreads independent tasks over the processors.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls task(0) … task(n-1), on up to GOMAXPROCS goroutines. Callers cut
// their work by its size alone, so the number of threads changes no result.
func For(n int, task func(i int)) {
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			task(i)
		}
	}
	var wg sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
}

// Rows calls task on consecutive ranges that cover [0, rows), each with enough
// rows of the given width to repay waking a thread.
func Rows(rows, width int, task func(lo, hi int)) {
	step := max(1, 1<<15/max(1, width))
	For((rows+step-1)/step, func(i int) { task(i*step, min(rows, (i+1)*step)) })
}
