package tune

import (
	"math"
	"strconv"
	"strings"
	"time"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
)

// Span is the values that a key may take. A time is in seconds, and a rate per second.
type Span struct {
	Key       string
	low, high float64
	ends      [2]setting.Value // as they were written
	// write spells a value to three digits, or to the step, and returns what that comes to.
	write func(v float64) (setting.Value, float64)
}

// ParseSpan reads KEY=LOW..HIGH for a file.
func ParseSpan(written string, file scenario.File) (*Span, error) {
	key, ends, _ := strings.Cut(written, "=")
	low, high, _ := strings.Cut(ends, "..")
	s := &Span{Key: strings.TrimSpace(key)}
	var kinds [2]string
	var values [2]float64
	for i, word := range []string{low, high} {
		field, err := setting.ParseOverride(s.Key + "=" + word)
		if err == nil {
			s.ends[i] = field.Value
			values[i], kinds[i] = quantity(field.Value)
		}
	}
	s.low, s.high = values[0], values[1]
	if kinds[0] == "" || kinds[0] != kinds[1] && s.low != 0 || kinds[1] == "" || !(0 <= s.low && s.low < s.high) {
		return nil, fault.New("", "--vary", "%s is not a range; write KEY=LOW..HIGH with two rising numbers, times or rates from 0 up, such as objective.mean=1..20", text.Quote(written))
	}
	s.write = writer(kinds[1], high, 0)
	// A key that refuses a value between its ends takes only whole numbers, or whole rounds.
	probe, _ := writer(kinds[1], high, (s.high-s.low)*1e-6)(s.low + (s.high-s.low)*0.61803)
	if refuses(file, s.Key, probe) {
		step := 1.0
		if round, _ := units.ParseLength(file.Tree.Get("traffic", "round").Text); kinds[1] == "time" {
			step = round.Seconds()
		}
		s.write = writer(kinds[1], high, step)
	}
	return s, nil
}

func refuses(file scenario.File, key string, v setting.Value) bool {
	file, err := file.With(setting.Field{Key: key, Value: v})
	if err == nil {
		_, err = file.Check()
	}
	return err != nil
}

// quantity returns a value's size and what it is, or "" if it is none.
func quantity(v setting.Value) (size float64, kind string) {
	if v.Number() {
		return v.Float, "number"
	} else if rate, ok := units.ParseRate(v.Text); ok {
		return rate.In(time.Second), "rate"
	} else if length, ok := units.ParseLength(v.Text); ok && v.Text != "" {
		return length.Seconds(), "time"
	}
	return 0, ""
}

// writer spells values of a kind; a rate is per the same time as the example.
func writer(kind, example string, step float64) func(float64) (setting.Value, float64) {
	return func(v float64) (setting.Value, float64) {
		suffix, unit := "", 1.0
		if _, per, isRate := strings.Cut(example, "/"); isRate {
			suffix = "/" + per
			unit, _ = quantity(setting.OfText("1" + suffix))
		} else if kind == "time" {
			in := text.UnitFor(v)
			suffix, unit = in.Name[:1], in.Seconds
			if in.Name == "ms" {
				suffix = in.Name
			}
		}
		number, _ := strconv.ParseFloat(strconv.FormatFloat(v/unit, 'e', 2, 64), 64)
		written := setting.OfText(strconv.FormatFloat(number, 'f', -1, 64) + suffix)
		switch {
		case step > 0 && kind == "time":
			written = setting.OfText(units.FormatLength(time.Duration(math.Round(math.Round(v/step) * step * 1e9))))
		case step == 1 && kind == "number":
			written = setting.OfInt(int64(math.Round(v)))
		case step > 0 && kind == "number":
			written = setting.OfFloat(math.Round(v/step) * step)
		case kind == "number":
			written = setting.OfFloat(number)
		}
		size, _ := quantity(written)
		return written, size
	}
}

// between returns the value at a share of the way from a to b. It goes by
// factors, as delays and cover work; a span from 0 does so above a small offset.
func (s *Span) between(a, b, share float64) (setting.Value, float64) {
	offset := 0.0
	if s.low == 0 {
		offset = s.high / 30
	}
	return s.write(math.Pow(a+offset, 1-share)*math.Pow(b+offset, share) - offset)
}
