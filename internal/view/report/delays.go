package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mixsim/internal/note"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// curve is a delay to draw.
type curve struct {
	words.Shape
	style figure.Style
	minor bool
}

// sharedClock returns the clock of the shortest round, if every curve has one,
// and the length of each curve's round in those.
func sharedClock(all []curve) (clock words.Clock, lengths []float64) {
	if len(all) == 0 || slices.ContainsFunc(all, func(d curve) bool { return d.Clock.Round == nil }) {
		return clock, slices.Repeat([]float64{1}, len(all))
	}
	clock.Round = slices.MinFunc(all, func(a, b curve) int { return cmp.Compare(*a.Clock.Round, *b.Clock.Round) }).Clock.Round
	for _, d := range all {
		lengths = append(lengths, *d.Clock.Round / *clock.Round)
	}
	return clock, lengths
}

func differ(lengths []float64) bool { return len(lengths) > 0 && slices.Max(lengths) > 1 }

// line is the style of the i-th of several like series.
func line(i int) figure.Style {
	colors, dashes := figure.Palette, [][]float64{nil, {7, 3}, {2, 2}, {8, 3, 2, 3}}
	return figure.Style{Color: colors[i%len(colors)], Width: 2, Dash: dashes[(i+i/len(colors))%len(dashes)]}
}

// pale lies behind other colours without mixing with them.
const pale = "#d0d4d9"

func curves(shapes []words.Shape) []curve {
	styles := map[string]figure.Style{
		"objective": {Color: pale, Width: 5}, "achieved": line(0), "measured": {Color: figure.Palette[6], Width: 1, Dash: []float64{2, 3}},
	}
	if len(shapes) == 1 {
		styles["objective"] = line(0)
	}
	var all []curve
	for _, s := range shapes {
		all = append(all, curve{Shape: s, style: styles[s.Name]})
	}
	return all
}

func delayChart(file, title string, all []curve) item {
	const mostPoints, mostDots = 500, 60
	clock, lengths := sharedClock(all)
	longest := 0.0
	for i, d := range all {
		longest = max(longest, float64(d.PMF.Quantile(0.9995)+2)*lengths[i])
	}
	unit, round := clock.Unit(longest)
	c := &figure.Chart{X: figure.Axis{Label: "delay (" + unit + ")", Whole: clock.Round == nil}, Y: figure.Axis{Label: "probability"}}
	caption := "The share of the messages that leave after each delay."
	density := differ(lengths) || slices.ContainsFunc(all, func(d curve) bool { return d.Binned })
	if density {
		c.Y.Label = "probability density (1/" + unit + ")"
		caption = "How the messages' delays are spread: the share that leave within an interval is the area above it."
	} else if width := math.Ceil(longest / mostPoints); width > 1 {
		caption += " Each point is the mean over " + clock.Time(width) + "."
	}
	for i, d := range all {
		lags, step := int(math.Ceil(longest/lengths[i])), round*lengths[i]
		width := (lags + mostPoints - 1) / mostPoints
		d.style.Step = step * float64(width)
		if d.style.Color == pale {
			d.style.Width, d.style.Area = 0.5, true
		} else if d.Name == "measured" && lags <= mostDots {
			d.style = figure.Style{Color: d.style.Color, Points: true}
		} else if d.Binned { // these are samples of a curve
			d.style.Step = 0
		}
		s := c.Add(d.Name, d.style)
		s.Minor = d.minor
		per := float64(width)
		if density {
			per *= step
		}
		middle := float64(width-1) / 2 // of the delays that a level stands for
		if d.Binned {
			middle += 0.5
		}
		for k := 0; k < lags; k += width {
			s.Values[(float64(k)+middle)*step] = signal.Sum(d.PMF[min(k, len(d.PMF)):min(k+width, len(d.PMF))]) / per
		}
	}
	return drawn(file, title, caption, c)
}

// nodeChart has no drawing if it would repeat the achieved delay or show nothing.
func nodeChart(s *result.Setup) item {
	const mostNamed, mostDrawn = 7, 100
	nodes := words.NodeShapes(s)
	if len(nodes) == 0 || len(nodes) == 1 && (nodes[0].Mean == 0 || len(s.Network.Nodes) == 1) {
		return item{}
	}
	var all []curve
	for i, n := range nodes[:min(len(nodes), mostDrawn)] {
		if i < mostNamed {
			all = append(all, curve{Shape: n, style: line(i)})
		} else {
			all = append([]curve{{n, figure.Style{Color: "#c8c8c8", Width: 1}, true}}, all...)
		}
	}
	chart := delayChart("nodes", "Each node's delay", all)
	if len(nodes) > mostNamed {
		chart.Caption += fmt.Sprintf(" Grey lines are further nodes; %d of the %d different delays are drawn.", len(all), len(nodes))
	}
	return chart
}

func spectrumChart(all []curve, senders, rounds int) item {
	const points, floor = 400, -100
	clock, lengths := sharedClock(all)
	unit, cycle := clock.Frequency()
	c := &figure.Chart{X: figure.Axis{Label: "frequency (" + unit + ")"}, Y: figure.Axis{Label: "gain (dB)"}}
	caption := "The delay as a filter: how much of a change in the senders' traffic reaches the receivers."
	if rounds > senders+1 && !differ(lengths) {
		c.ShadeFrom, c.ShadeLabel = cycle*float64(senders/2+1)/float64(rounds), "stop band"
		caption += " A short observation depends on the shaded stop band."
	}
	for i, d := range all {
		s := c.Add(d.Name, d.style)
		for k := range points + 1 {
			frequency := float64(k) / (2 * points)
			s.Values[frequency*cycle/lengths[i]] = max(floor, math.Round(2e7*math.Log10(d.PMF.Gain(frequency)))/1e6) + 0
		}
	}
	return drawn("spectrum", "Frequency response", caption, c)
}

// delaySection has no figure for a network whose delay is not known yet.
func delaySection(s *result.Setup, t words.Table) section {
	sec := section{Title: "Delay", About: note.Delay}
	if all := curves(words.Shapes(s)); len(all) > 0 {
		sec.Table, sec.Items = t, []item{delayChart("delay", "Delay of the network", all), spectrumChart(curves(words.InRounds(s)), s.Columns(), s.Rounds)}
	}
	sec.Items = append(sec.Items, nodeChart(s))
	return sec
}
