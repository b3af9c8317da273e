package scenario

import (
	"errors"
	"time"

	"mixsim/internal/config/setting"
)

// ReadDelay reads a delay that stands in no file, and calls it key in faults.
// It also returns the table as it was read. Round is that of --round, or 0.
func ReadDelay(key string, table setting.Value, round time.Duration) (d *Delay, resolved setting.Value, err error) {
	r := &reader{scenario: &Scenario{Traffic: Traffic{Round: round}}, roundFlag: "--round"}
	resolved = r.within(key, table, func(s *section) { d = readDelay(s) })
	return d, resolved, errors.Join(r.faults...)
}
