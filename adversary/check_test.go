package adversary

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
)

func TestNewObserverRefusesWhatBreaksARule(t *testing.T) {
	pool := func(held int) int { return held }
	halves := []float64{0.5, 0.5}
	streams := []Stream{{1, 0.5}, {1, 0.5}}
	for _, c := range []struct {
		want string
		Config
	}{
		{"Senders", Config{Senders: -1}},
		{"a Delay", Config{Delay: delay.PMF{}}},
		{"fixed", Config{Pool: pool, Delay: delay.Uniform(0, 1)}},
		{"must be nil", Config{Pool: pool, Sharpness: halves}},
		{"must be nil", Config{Pool: pool, Real: halves, Streams: streams}},
		{"must be nil", Config{Pool: pool, Real: halves, Loops: []Loop{{0, 0, 1}}}},
		{"need Real", Config{Loops: []Loop{{0, 0, 1}}}},
		{"need Real", Config{Streams: streams, Sharpness: halves}},
		{"Real needs", Config{Real: halves[:1]}},
		{"Real needs", Config{Real: []float64{1, 2}}},
		{"Real needs", Config{Real: []float64{1, math.NaN()}}},
		{"Dummies", Config{Dummies: halves}},
		{"Dummies", Config{Dummies: []float64{0, 0, -1}}},
		{"Streams", Config{Real: halves, Streams: streams[:1]}},
		{"Sharpness", Config{Sharpness: halves[:1]}},
		{"each of the Loops", Config{Real: halves, Loops: []Loop{{2, 0, 1}}}},
		{"each of the Loops", Config{Real: halves, Loops: []Loop{{0, 3, 1}}}},
		{"each of the Loops", Config{Real: halves, Loops: []Loop{{0, 0, -1}}}},
		{"at most one", Config{Real: halves, Loops: []Loop{{0, 0, 1}, {1, 0, 1}}, Estimators: []Estimator{Likelihood{}}}},
		{"Own", Config{Own: []int{0}, Estimators: []Estimator{Popularity{}}}},
		{"Own", Config{Own: []int{0, 3}, Estimators: []Estimator{Bayes{}}}},
		{"OwnShare", Config{Own: []int{0, -1}, OwnShare: 2, Estimators: []Estimator{&Likelihood{}}}},
	} {
		c.Senders = cmp.Or(c.Senders, 2)
		c.Receivers = 3
		if c.Delay == nil {
			c.Delay = delay.Fixed(1)
		}
		err := c.Check()
		if err == nil || !strings.Contains(err.Error(), c.want) || panicOf(c.Config) != err.Error() {
			t.Errorf("%+v: Check gives %v, and NewObserver %s", c, err, panicOf(c.Config))
		}
	}
}

func panicOf(c Config) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	NewObserver(c)
	return ""
}

// Each of these gave the right estimate before anything was checked.
func TestWhatNoEstimatorReadsMayBeAmiss(t *testing.T) {
	estimate := func(c Config) *mat.Dense {
		c.Senders, c.Receivers, c.Delay = 2, 2, delay.Fixed(0)
		o := NewObserver(c)
		o.Observe([]int32{2, 0, 0, 4, 2, 2}, []int32{2, 0, 1, 3, 3, 1})
		p, _ := LSDA{}.Estimate(o.Finish())
		return p
	}
	halves := []float64{0.5, 0.5}
	streams := []Stream{{1, 0.5}, {1, 0.5}}
	for name, twins := range map[string][2]Config{
		"Own":                 {{Own: []int{7}, OwnShare: 2}, {}},
		"Streams alone":       {{Streams: streams}, {Streams: streams, Real: halves}},
		"Loops to a receiver": {{Real: halves, Loops: []Loop{{0, 0, 0.5}, {0, 0, 0.5}}}, {Real: halves, Loops: []Loop{{0, 0, 1}}}},
	} {
		if !mat.EqualApprox(estimate(twins[0]), estimate(twins[1]), 1e-12) {
			t.Errorf("%s: the estimates differ", name)
		}
	}
}
