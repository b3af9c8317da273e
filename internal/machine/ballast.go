package machine

import "runtime"

// ballast counts as heap, but is never touched and so takes no memory itself.
var ballast []byte

// TakeBallast spares work that makes many small matrices a garbage collection for every
// megabyte. It must come first in a program, since Go clears memory that it uses again.
func TakeBallast() { ballast = make([]byte, 96<<20) }

// DropBallast is for work that makes little garbage, and should hold as little.
func DropBallast() {
	runtime.KeepAlive(ballast)
	ballast = nil
	runtime.GC()
}
