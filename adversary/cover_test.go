package adversary

import (
	"testing"

	"mixsim/delay"
	"mixsim/internal/stattest"
)

// One sender without delay: lsda is Σxy/Σx², and Poisson dummies add their rate to the variance of y.
func TestTheExactErrorGrowsByTheNetworksDummies(t *testing.T) {
	w := newWorld(1, delay.Fixed(0), []float64{3}, 2, 400)
	o := NewObserver(Config{Senders: 1, Receivers: 2, Delay: w.d, Sharpness: Sharpness(w.p), Dummies: []float64{0.5, 2}})
	w.show(o, 0, 400)
	want := w.exact() + 3*3*2.5/product(w.x.T(), w.x).At(0, 0)
	if got := o.Finish().Exact(w.rates, w.p); !stattest.Near(got, want, 1e-9) {
		t.Errorf("got %g, want %g", got, want)
	}
}
