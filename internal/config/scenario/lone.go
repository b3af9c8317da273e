package scenario

import (
	"errors"

	"mixsim/internal/config/setting"
)

// ReadDelay reads a delay that stands in no file, and calls it key in faults.
// It also returns the table as it was read.
func ReadDelay(key string, table setting.Value) (d *Delay, resolved setting.Value, err error) {
	r := &reader{scenario: &Scenario{}}
	resolved = r.within(key, table, func(s *section) { d = readDelay(s) })
	return d, resolved, errors.Join(r.faults...)
}
