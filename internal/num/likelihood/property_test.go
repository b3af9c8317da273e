package likelihood

import (
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func TestAnyObservationGivesProfiles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "senders")
		m := rapid.IntRange(1, 5).Draw(t, "receivers")
		rounds := rapid.IntRange(0, 30).Draw(t, "rounds")
		cells := func(name string, size int) []int32 {
			most := rapid.SampledFrom([]int32{0, 1, 3, 1e4, 2e9}).Draw(t, "most of "+name)
			return rapid.SliceOfN(rapid.OneOf(rapid.Just[int32](0), rapid.Int32Range(0, most)), size, size).Draw(t, name)
		}
		shares := func(name string, size int) []float64 {
			return rapid.SliceOfN(rapid.Float64Range(0, 1), size, size).Draw(t, name)
		}
		optional := func(name string, size int) []float64 {
			if rapid.Bool().Draw(t, "without "+name) {
				return nil
			}
			return shares(name, size)
		}
		p := Problem{
			X: counts(n, cells("X", rounds*n)), Y: counts(m, cells("Y", rounds*m)),
			Delay:   shares("delay", 3),
			Release: optional("release", rounds), Real: optional("real", n), Dummies: optional("dummies", m),
		}
		if rapid.Bool().Draw(t, "known") {
			p.OwnShare = shares("own share", 1)[0]
			p.Own = themselves(n)
			for i := m; i < n; i++ {
				p.Own[i] = -1
			}
		}
		estimate, err := Solve(p)
		if err != nil {
			t.Fatal(err)
		}
		if !isProfiles(estimate, p) || !isProfiles(solve(p, onPath(true)), p) || !isProfiles(solve(p, onPath(false)), p) {
			t.Fatal("the rows are not profiles")
		}
	})
}
