package experiment

import (
	"fmt"
	"strings"
	"testing"

	"mixsim/internal/num/signal"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/traffic"
)

// squaredError is Σ(P̂ − P)² of lsda without weights, as the mean over the trials.
func squaredError(t *testing.T, m *model.Model) float64 {
	e := &Experiment{Model: m}
	run(t, e)
	return signal.Sum(e.Totals.Attacks["lsda"].Errors) / float64(m.Trials)
}

// The figures are the simulations of Pérez-González, Troncoso and Oya, IEEE TIFS 2014.
func TestPublishedThresholdMixErrors(t *testing.T) {
	for alpha, want := range map[string]float64{"1": 8.90e-5, "0.5": 2.85e-4} {
		m := build(t, "threshold trials=4 adversary.estimators=lsda objective.alpha="+alpha)
		if got := squaredError(t, m) / 1e4; !stattest.Near(got, want, 0.04) {
			t.Errorf("alpha %s: got %.3g, want %g", alpha, got, want)
		} else {
			t.Logf("alpha %s: %.3g", alpha, got)
		}
	}
}

// The figure is that of Oya, Troncoso and Pérez-González, PETS 2014.
func TestPublishedGainOfCoverTraffic(t *testing.T) {
	stattest.Slow(t)
	var rates []string
	received := make([]float64, 100)
	for i := 1; i <= 100; i++ {
		rates = append(rates, fmt.Sprint(float64(i)*500/5050))
		for j := range i {
			received[j] += 500.0 / 5050 / 2
		}
	}
	var errors []float64
	dummies := strings.ReplaceAll(fmt.Sprint(received), " ", ",")
	for _, example := range []string{"single", "cover cover.network_rate=" + dummies} {
		m := build(t, example+" rounds=10000 trials=4 objective.alpha=0.5 adversary.estimators=lsda traffic.rate=["+strings.Join(rates, ",")+"]")
		m.Scored.Truth = traffic.FromRows(100, 100, func(i int, weights []float64) {
			for j := range i + 1 {
				weights[j] = 1
			}
		})
		m.Users.Truth = m.Scored.Truth
		errors = append(errors, squaredError(t, m))
	}
	if gain := errors[1] / errors[0]; !stattest.Near(gain, 2.261, 0.05) {
		t.Errorf("got %.4g, want 2.261", gain)
	} else {
		t.Logf("gain %.4g", gain)
	}
}
