package report

import (
	"math"
	"slices"
	"strings"
	"time"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// The last parts of the keys that take a time.
var timeKeys = []string{"round", "rounds", "duration", "mean", "min", "max", "latency", "link", "burst", "session", "linger", "every"}

func numeric(s *result.Sweep, axis setting.Field) bool {
	xs, _ := positions(s, axis)
	return xs != nil
}

// sweptAxis returns the axis of a key that is varied, and where its values lie.
func sweptAxis(s *result.Sweep, axis setting.Field) (x figure.Axis, xs []float64) {
	xs, unit := positions(s, axis)
	x = figure.Axis{Label: words.Key(axis.Key), Column: axis.Key, Whole: true}
	if unit != "" {
		x.Label += " (" + unit + ")"
		x.Column += " (" + unit + ")"
	}
	named := xs == nil
	for i, value := range axis.Value.List {
		if named {
			xs, x.Names = append(xs, float64(i)), append(x.Names, value.Word())
		}
		x.Whole = x.Whole && xs[i] == float64(int64(xs[i]))
	}
	// Values that grow by a factor get a logarithmic axis.
	sorted := slices.Sorted(slices.Values(xs))
	x.Log = !named && sorted[0] > 0 && sorted[(len(xs)-1)/2] < sorted[len(xs)-1]/6
	return x, xs
}

// positions places the values of a sweep's axis, in real time where they can
// be. It returns nil for categories.
func positions(s *result.Sweep, axis setting.Field) (xs []float64, unit string) {
	key := axis.Key[strings.LastIndex(axis.Key, ".")+1:]
	isRate := strings.HasSuffix(key, "rate") || key == "stream"
	if isRate || slices.Contains(timeKeys, key) {
		xs = inSeconds(axis.Value.List, isRate, sharedRound(s))
	}
	switch {
	case xs != nil && isRate:
		per := rateUnit(slices.Max(xs))
		return scaled(xs, per.Seconds), "messages per " + per.Name
	case xs != nil:
		in := text.UnitFor(slices.Max(xs))
		return scaled(xs, 1/in.Seconds), in.Name
	}
	for _, v := range axis.Value.List {
		if !v.Number() {
			return nil, ""
		}
		xs = append(xs, v.Float)
	}
	if isRate {
		unit = "messages per round"
	} else if key == "mean" || key == "latency" {
		unit = "rounds"
	}
	return xs, unit
}

// inSeconds converts times to seconds, or rates to numbers per second. It is
// nil unless all can be. Round is 0 where it is not known.
func inSeconds(values []setting.Value, rates bool, round float64) (xs []float64) {
	for _, v := range values {
		length, isTime := units.ParseLength(v.Text)
		rate, isRate := units.ParseRate(v.Text)
		switch {
		case isTime:
			xs = append(xs, length.Seconds())
		case isRate:
			xs = append(xs, rate.In(time.Second))
		case !v.Number() || round == 0:
			return nil
		case rates:
			xs = append(xs, v.Float/round)
		default:
			xs = append(xs, v.Float*round)
		}
	}
	return xs
}

// sharedRound is the seconds in a round of every finished point, or 0.
func sharedRound(s *result.Sweep) (shared float64) {
	for _, p := range s.Points {
		if p.Verdict == nil {
			continue
		}
		round := p.Figure("round_seconds")
		if round == nil || shared != 0 && *round != shared {
			return 0
		}
		shared = *round
	}
	return shared
}

func rateUnit(perSecond float64) text.Unit {
	switch {
	case perSecond >= 0.1:
		return text.Unit{Name: "second", Seconds: 1}
	case perSecond*3600 >= 10:
		return text.Unit{Name: "hour", Seconds: 3600}
	}
	return text.Unit{Name: "day", Seconds: 86400}
}

// scaled drops the noise of the conversion, so that whole values stay whole.
func scaled(xs []float64, factor float64) []float64 {
	for i, x := range xs {
		xs[i] = math.Round(x*factor*1e9) / 1e9
	}
	return xs
}
