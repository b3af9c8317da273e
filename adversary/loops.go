package adversary

import (
	"gonum.org/v1/gonum/floats"

	"mixsim/internal/num/kernel"
	"mixsim/internal/num/likelihood"
)

// Loop says that a sender's dummies come back to a receiver, Ratio of them for
// each real message. With L for the ratios, E[Y given X] = Z(P + L).
type Loop struct {
	Sender, Receiver int
	Ratio            float64
}

// leaving returns the messages that X leads one to expect in a row of the window, loops included.
func (o *Observer) leaving(row int) float64 {
	expected := o.expected.Row(row)
	if o.Loops == nil {
		return expected[totalCount]
	}
	return expected[totalCount] + expected[totalLoops]
}

// removeLoops turns ZᵀY into Zᵀ(Y − ZL), and returns what that adds to ‖Y‖².
func (o *Observer) removeLoops(gram, cross kernel.Matrix) (square float64) {
	for k := 0; k < len(o.Loops) && gram.Rows > 0; k++ {
		l := o.Loops[k]
		square += l.Ratio * (l.Ratio*gram.Row(l.Sender)[l.Sender] - 2*cross.Row(l.Sender)[l.Receiver])
		for i, v := range gram.Row(l.Sender) {
			cross.Row(i)[l.Receiver] -= l.Ratio * v
		}
	}
	return square
}

// expectedDummies returns how many each receiver has likely got, or nil without any.
func (e *Evidence) expectedDummies() []float64 {
	if e.known.Dummies == nil && e.known.Loops == nil {
		return nil
	}
	dummies := make([]float64, e.known.Receivers)
	if e.known.Dummies != nil {
		floats.ScaleTo(dummies, float64(e.rounds), e.known.Dummies)
	}
	for _, l := range e.known.Loops {
		dummies[l.Receiver] += l.Ratio * e.sent[l.Sender]
	}
	return dummies
}

func (c *Config) loopsByReceiver() []likelihood.Loop {
	if c.Loops == nil {
		return nil
	}
	loops := make([]likelihood.Loop, c.Receivers)
	for _, l := range c.Loops {
		loops[l.Receiver] = likelihood.Loop{Sender: l.Sender, Ratio: l.Ratio}
	}
	return loops
}
