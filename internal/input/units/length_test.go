package units

import (
	"testing"
	"time"
)

func TestDurations(t *testing.T) {
	for written, want := range map[string]time.Duration{
		"4h": 4 * time.Hour, "1.5d": 36 * time.Hour, "1h30m": 90 * time.Minute, "0.1 s": 100 * time.Millisecond,
		"": 0, "4": 0, "0s": 0, "-1h": 0, "4 hours": 0, "1e9d": 0, "99999999d": 0,
	} {
		if got, err := ParseDuration(written); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %v, %v", written, got, err)
		}
	}
}
