// Package stattest holds the statistics that the tests share. Every tolerance
// here comes from the sampling error, at a level that a seeded test of a
// correct program meets with room to spare.
package stattest

import (
	"flag"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Fits reports whether counts pass a χ² test against pmf at the level 1e-6.
// Neighbouring outcomes are pooled until 20 are expected. One impossible
// outcome fails the test.
func Fits(counts []int64, pmf []float64) bool {
	total := 0.0
	for k, c := range counts {
		if c > 0 && (k >= len(pmf) || pmf[k] == 0) {
			return false
		}
		total += float64(c)
	}
	seen, expected := []float64{0}, []float64{0}
	for k, p := range pmf {
		if expected[len(expected)-1] >= 20 {
			seen, expected = append(seen, 0), append(expected, 0)
		}
		expected[len(expected)-1] += p * total
		if k < len(counts) {
			seen[len(seen)-1] += float64(counts[k])
		}
	}
	if last := len(expected) - 1; last > 0 && expected[last] < 20 {
		seen[last-1] += seen[last]
		expected[last-1] += expected[last]
		seen, expected = seen[:last], expected[:last]
	}
	if len(expected) == 1 {
		return total > 0
	}
	return distuv.ChiSquared{K: float64(len(expected) - 1)}.Survival(stat.ChiSquare(seen, expected)) > 1e-6
}

// Sigmas returns how many standard errors the mean of samples lies from want.
func Sigmas(samples []float64, want float64) float64 {
	mean, sd := stat.MeanStdDev(samples, nil)
	return math.Abs(mean-want) / stat.StdErr(sd, float64(len(samples)))
}

// Late returns pmf one round later: the wrong model that a test must reject.
func Late(pmf []float64) []float64 { return append([]float64{0}, pmf...) }

// Near reports whether got is within a relative tolerance of want.
func Near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)
}

// SeedRapid fixes the seed of property tests, and gives them fewer cases unless Full.
// Flags still override both. Call it from an init function of a test that imports rapid.
func SeedRapid() {
	flags := map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"}
	if !Full() {
		flags["rapid.checks"] = "25" // of the usual 100
	}
	for name, value := range flags {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}
