package figure

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mixsim/internal/input/text"
)

// Ticks makes an Axis a plot.Ticker, with round numbers and no minor ticks.
func (a Axis) Ticks(least, most float64) []plot.Tick {
	var ticks []plot.Tick
	add := func(v float64) {
		if v >= least && v <= most {
			label := strconv.FormatFloat(v, 'g', 6, 64)
			if v >= 1000 && v < 1e7 && v == math.Round(v) {
				label = text.Count(int(v))
			}
			ticks = append(ticks, plot.Tick{Value: v, Label: label})
		}
	}
	switch decades := math.Log10(most / least); {
	case a.Names != nil:
		every := len(a.Names)/9 + 1
		for i := 0; i < len(a.Names); i += every {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: text.Short(a.Names[i], 80*every/len(a.Names))})
		}
	case a.Log && decades > 0.8:
		for power := int(math.Floor(math.Log10(least))); math.Pow10(power) < most; power += int(decades/8) + 1 {
			add(math.Pow10(power))
			if decades < 3 {
				add(2 * math.Pow10(power))
				add(5 * math.Pow10(power))
			}
		}
	default:
		step := math.Pow10(int(math.Floor(math.Log10((most - least) / 9))))
		steps := []float64{step, 2 * step, 5 * step, 10 * step, 20 * step}
		step = steps[slices.IndexFunc(steps, func(s float64) bool { return (most-least)/s < 9 })]
		if a.Whole {
			step = max(step, 1)
		}
		for k := range 10 {
			add((math.Ceil(least/step)+float64(k))*step + 0)
		}
	}
	return ticks
}

// thinned is an x axis of some length, whose labels must not touch.
type thinned struct {
	Axis
	length vg.Length
}

func (t thinned) Ticks(least, most float64) []plot.Tick {
	ticks := t.Axis.Ticks(least, most)
	room, widest := t.length/vg.Length(max(1, len(ticks))), vg.Length(0)
	for _, tick := range ticks {
		widest = max(widest, lettering(9, draw.XCenter).Width(tick.Label)+6)
	}
	for i, tick := range ticks {
		if t.Names != nil && widest > room {
			ticks[i].Label = text.Short(tick.Label, max(3, int(room/4.8)))
		} else if i%int(math.Ceil(float64(widest/room))) != 0 {
			ticks[i].Label = ""
		}
	}
	return ticks
}
