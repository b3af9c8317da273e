package machine

import "runtime"

// Ballast spares work that makes many small matrices a garbage collection for every megabyte, until
// it is dropped. It counts as heap, but is never touched and so takes no memory itself.
func Ballast() (drop func()) {
	ballast := make([]byte, 64<<20)
	return func() { runtime.KeepAlive(ballast) }
}
