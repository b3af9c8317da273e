//go:build !linux

package machine

// PreferHugePages has an effect only on Linux.
func PreferHugePages[T any](list []T) []T { return list }
