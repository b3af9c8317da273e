package adversary

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Check reports the first rule in the comments of Config that c breaks. It lets
// pass what none of the Estimators reads, such as Own under least squares.
func (c Config) Check() error {
	n, m := c.Senders, c.Receivers
	strayLoop := func(l Loop) bool {
		return l.Sender < 0 || l.Sender >= n || l.Receiver < 0 || l.Receiver >= m || noShare(l.Share)
	}
	strayOwn := func(j int) bool { return j < -1 || j >= m }
	likelihood := slices.ContainsFunc(c.Estimators, is[Likelihood])
	readsOwn := c.Own != nil && (likelihood || NeedsOf(c.Estimators...)&needsReceived != 0 || slices.ContainsFunc(c.Estimators, is[Matching]))
	switch {
	case n < 1 || m < 0 || len(c.Delay) == 0:
		return errors.New("adversary: a Config needs 1 or more Senders, 0 or more Receivers, and a Delay")
	case c.Pool != nil && floats.Count(func(p float64) bool { return p != 0 }, c.Delay) != 1:
		return errors.New("adversary: with a Pool, Delay must be a fixed one, that of the pool's link")
	case c.Pool != nil && (c.Sharpness != nil || c.hasClients()):
		return errors.New("adversary: with a Pool, Sharpness, Streams and Loops must be nil")
	case c.hasClients() && c.Real == nil && (c.Streams == nil || c.Sharpness != nil || c.Offline):
		return errors.New("adversary: Streams and Loops need Real")
	case misfit(c.Real, n) || slices.ContainsFunc(c.Real, noShare):
		return fmt.Errorf("adversary: Real needs a share from 0 to 1 for each of the %d senders", n)
	case misfit(c.Dummies, m) || slices.ContainsFunc(c.Dummies, func(mean float64) bool { return mean < 0 || math.IsNaN(mean) }):
		return fmt.Errorf("adversary: Dummies needs a mean of 0 or more for each of the %d receivers", m)
	case misfit(c.Streams, n) || misfit(c.Sharpness, n):
		return fmt.Errorf("adversary: Streams and Sharpness need an entry for each of the %d senders", n)
	case slices.ContainsFunc(c.Loops, strayLoop):
		return fmt.Errorf("adversary: each of the Loops needs one of the %d senders, one of the %d receivers and a share from 0 to 1", n, m)
	case likelihood && shareAReceiver(c.Loops):
		return errors.New("adversary: for Likelihood, Loops may have at most one for each receiver")
	case readsOwn && (misfit(c.Own, n) || slices.ContainsFunc(c.Own, strayOwn) || noShare(c.OwnShare)):
		return fmt.Errorf("adversary: Own needs a receiver or -1 for each of the %d senders, and OwnShare a share from 0 to 1", n)
	}
	return nil
}

// misfit reports whether an optional list is given with another length.
func misfit[T any](list []T, length int) bool { return list != nil && len(list) != length }

func noShare(v float64) bool {
	const rounding = 1e-9
	return !(v >= 0 && v <= 1+rounding)
}

func is[T Estimator](e Estimator) bool {
	_, byValue := e.(T)
	_, byPointer := any(e).(*T)
	return byValue || byPointer
}

func shareAReceiver(loops []Loop) bool {
	receivers := map[int]bool{}
	for _, l := range loops {
		receivers[l.Receiver] = true
	}
	return len(receivers) < len(loops)
}
