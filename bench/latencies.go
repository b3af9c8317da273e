//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"mixsim/internal/num/rng"
)

// writeLatencies puts three layers of 128 mixes at random points of a square, whose side is a round trip of 200 ms.
func writeLatencies(scratch string) error {
	const layers, width, side = 3, 128, 200
	var names []string
	var points [][2]float64
	r := rng.New(1, 0)
	for k := range layers * width {
		names = append(names, fmt.Sprintf("mix%d.%d", 1+k/width, 1+k%width))
		points = append(points, [2]float64{side * r.Float64(), side * r.Float64()})
	}
	table := []byte("from," + strings.Join(names, ","))
	for k, from := range points {
		table = append(table, "\n"+names[k]...)
		for _, to := range points {
			table = fmt.Appendf(table, ",%.2f", math.Hypot(from[0]-to[0], from[1]-to[1]))
		}
	}
	return os.WriteFile(filepath.Join(scratch, "latencies.csv"), append(table, '\n'), 0o666)
}
