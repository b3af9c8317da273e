package report

import (
	"fmt"
	"math"

	"mixsim/delay"
	"mixsim/internal/num/signal"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// curve is a delay to draw.
type curve struct {
	name  string
	pmf   delay.PMF
	style figure.Style
	minor bool
}

// line is the style of the i-th of several like series.
func line(i int) figure.Style {
	colors, dashes := figure.Palette, [][]float64{nil, {7, 3}, {2, 2}, {8, 3, 2, 3}}
	return figure.Style{Color: colors[i%len(colors)], Width: 2, Dash: dashes[(i+i/len(colors))%len(dashes)]}
}

func curves(d result.Delays) []curve {
	styles := map[string]figure.Style{
		"objective": {Color: figure.Palette[4], Width: 4}, "achieved": line(0), "measured": {Color: figure.Palette[6], Width: 1, Dash: []float64{2, 3}},
	}
	var all []curve
	for _, n := range d.Shown() {
		all = append(all, curve{name: n.Name, pmf: n.PMF, style: styles[n.Name]})
	}
	return all
}

func delayChart(file, title string, all []curve) item {
	const mostPoints, mostDots = 500, 60
	c := &figure.Chart{X: figure.Axis{Label: "delay (rounds)", Whole: true}, Y: figure.Axis{Label: "probability"}}
	lags := 0
	for _, d := range all {
		lags = max(lags, d.pmf.Quantile(0.9995)+2)
	}
	width, caption := (lags+mostPoints-1)/mostPoints, "The share of the messages that leave after each delay."
	if width > 1 {
		caption += fmt.Sprintf(" Each point is the mean over %d rounds.", width)
	}
	for _, d := range all {
		if d.name == "measured" && lags <= mostDots {
			d.style = figure.Style{Color: d.style.Color, Points: true}
		}
		s := c.Add(d.name, d.style)
		s.Minor = d.minor
		for k := 0; k < lags; k += width {
			s.Values[float64(k)] = signal.Sum(d.pmf[min(k, len(d.pmf)):min(k+width, len(d.pmf))]) / float64(width)
		}
	}
	return item{file, title, caption, c}
}

// nodeChart has no drawing if it would repeat the achieved delay or show nothing.
func nodeChart(s *result.Setup) item {
	const mostNamed, mostDrawn = 7, 100
	nodes := s.Delay.Nodes
	if len(nodes) == 0 || len(nodes) == 1 && (nodes[0].Mean == 0 || len(s.Network.Nodes) == 1) {
		return item{}
	}
	var all []curve
	for i, n := range nodes[:min(len(nodes), mostDrawn)] {
		if i < mostNamed {
			all = append(all, curve{name: words.NodeLabel(n), pmf: n.PMF, style: line(i)})
		} else {
			all = append([]curve{{words.NodeLabel(n), n.PMF, figure.Style{Color: "#c8c8c8", Width: 1}, true}}, all...)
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
	c := &figure.Chart{X: figure.Axis{Label: "frequency (cycles per round)"}, Y: figure.Axis{Label: "gain (dB)"}}
	caption := "The delay as a filter: how much of a change in the senders' traffic reaches the receivers."
	if rounds > senders+1 {
		c.ShadeFrom, c.ShadeLabel = float64(senders/2+1)/float64(rounds), "stop band"
		caption += " A short observation depends on the shaded stop band."
	}
	for _, d := range all {
		s := c.Add(d.name, d.style)
		for k := range points + 1 {
			frequency := float64(k) / (2 * points)
			s.Values[frequency] = max(floor, math.Round(2e7*math.Log10(d.pmf.Gain(frequency)))/1e6) + 0
		}
	}
	return item{"spectrum", "Frequency response", caption, c}
}

// delaySection has no figure for a network whose delay is not known yet.
func delaySection(s *result.Setup, t words.Table) section {
	sec := section{Title: "Delay"}
	if all := curves(s.Delay); len(all) > 0 {
		sec.Table, sec.Items = t, []item{delayChart("delay", "Delay of the network", all), spectrumChart(all, s.Columns(), s.Rounds)}
	}
	sec.Items = append(sec.Items, nodeChart(s))
	return sec
}
