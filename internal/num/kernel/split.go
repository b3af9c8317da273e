package kernel

import (
	"slices"
	"unsafe"
)

// Split moves each item whose bit is set, counting from the lowest of bits[0],
// to the end of taken. It closes the others up within items, and returns both.
// The order stays. An item must be eight bytes without a pointer.
func Split[T any](items, taken []T, bits []uint64) (rest, longer []T) {
	if unsafe.Sizeof(*new(T)) != 8 || len(items) > 64*len(bits) {
		panic("kernel: these items cannot be split")
	}
	first := len(taken)
	taken = slices.Grow(taken, len(items))[:first+len(items)]
	to, done, n := taken[first:], 0, 0
	if cpu.split != nil && len(items) >= 8 {
		done = len(items) &^ 7
		n = cpu.split((*uint64)(unsafe.Pointer(&items[0])), (*uint64)(unsafe.Pointer(&to[0])), &bits[0], done/8)
	}
	// Writing each item to both places needs no branch.
	for i := done; i < len(items); i++ {
		item := items[i]
		to[n], items[i-n] = item, item
		n += int(bits[uint(i)/64] >> (uint(i) % 64) & 1)
	}
	return items[:len(items)-n], taken[:first+n]
}
