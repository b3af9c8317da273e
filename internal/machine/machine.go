// Package machine says how much memory the program may use.
package machine

import (
	"fmt"
	"sync"

	"github.com/pbnjay/memory"
)

// Memory returns, in bytes, the least of the limits that the process was started
// with, its Slurm job's allocation, and four fifths of the machine's memory: the
// system needs the rest.
var Memory = sync.OnceValue(func() float64 {
	total := float64(memory.TotalMemory())
	if total == 0 { // an unknown system
		total = 16e9
	}
	return min(0.8*total, limit(), allocation())
})

// Bytes writes an amount of memory for people.
func Bytes(n float64) string {
	switch {
	case n < 999.5e6:
		return fmt.Sprintf("%.0f MB", max(1, n/1e6))
	case n < 999.5e9:
		return fmt.Sprintf("%.3g GB", n/1e9)
	}
	return fmt.Sprintf("%.3g TB", n/1e12)
}
