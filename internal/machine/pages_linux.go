package machine

import (
	"syscall"
	"unsafe"
)

// PreferHugePages is for a long list that is new and will be filled: the first touch of each small
// page costs more than filling it. It is only advice, and it returns the list.
func PreferHugePages[T any](list []T) []T {
	const least, page = 4 << 20, 4096
	var element T
	if size := cap(list) * int(unsafe.Sizeof(element)); size >= least {
		syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), size/page*page), syscall.MADV_HUGEPAGE)
	}
	return list
}
