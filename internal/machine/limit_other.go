//go:build !linux

package machine

import "math"

func limit() float64 { return math.Inf(1) }
