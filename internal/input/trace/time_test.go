package trace

import (
	"testing"
	"time"

	"mixsim/internal/input/units"
)

// FuzzTime holds the calendar against the standard library, wherever that has an opinion.
func FuzzTime(f *testing.F) {
	for _, spell := range spellings {
		f.Add(spell(time.Unix(1_700_000_000, 0)))
	}
	f.Fuzz(func(t *testing.T, written string) {
		c := newClock(Options{TimeUnit: "s", DateOrder: "day-first"})
		got, err := c.read([]byte(written))
		if err == nil && (got > units.Longest || got < -units.Longest) {
			t.Fatalf("%d is out of range", got)
		}
		for _, layout := range []string{time.RFC3339Nano, time.DateTime, time.RFC1123Z, time.ANSIC, "02/01/2006 03:04 PM"} {
			want, invalid := time.Parse(layout, written)
			ordinary := invalid == nil && want.Format(layout) == written && want.Year() > 1830 && want.Year() < 2110
			if _, offset := want.Zone(); ordinary && max(offset, -offset) < 86400 && (err != nil || got != want.UnixNano()) {
				t.Fatalf("got %d, %v; want %d", got, err, want.UnixNano())
			}
		}
	})
}

func TestNumbersKeepEveryDigit(t *testing.T) {
	c := newClock(Options{TimeUnit: "s"})
	for written, want := range map[string]int64{
		"1700000000.999999999": 1700000000999999999, "1.7e9": 17e17, "1,7E+09": 17e17, "-0.3": -3e8, "0.0000000019": 1,
	} {
		if got, err := c.read([]byte(written)); err != nil || got != want {
			t.Errorf("%s: got %d, %v", written, got, err)
		}
	}
}

func TestMailDatesFollowTheRFC(t *testing.T) {
	c := newClock(Options{})
	for written, want := range map[string]string{
		"Mon, 3 Jan 55 10:00 +0000":               "1955-01-03 10:00:00",
		"3 Jan 49 10:00:00 GMT":                   "2049-01-03 10:00:00",
		"Sat, 3 Jan 104 10:00:00 -0100":           "2004-01-03 11:00:00",
		"3 Jan 2004 10:00 EST (Eastern (winter))": "2004-01-03 15:00:00",
		"3 Jan 2004 10:00 +0530 (IST)":            "2004-01-03 04:30:00",
		"03-Jan-55":                               "2055-01-03 00:00:00",
	} {
		if got, err := c.read([]byte(written)); err != nil || time.Unix(0, got).UTC().Format(time.DateTime) != want {
			t.Errorf("%s: got %v, %v", written, time.Unix(0, got).UTC(), err)
		}
	}
}
