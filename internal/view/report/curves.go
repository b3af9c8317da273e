package report

import (
	"math"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

var (
	namedAxis = figure.Axis{Label: "top contacts named (%)", Limits: &[2]float64{0, 100}, Fixed: true}
	shareAxis = figure.Axis{Label: "error (% of a blind guess's)"}
	// strongestStyle is for whichever estimator is, and so has the colour of none.
	strongestStyle = figure.Style{Color: "#3b4a5a", Width: 1.5, Points: true}
	blindStyle     = figure.Style{Color: figure.Grey, Width: 1.5, Dash: []float64{2, 3}}
)

const (
	adversaryNote = "Least squares (lsda) and its variants clipped and constrained fit the receivers' traffic to the senders', " +
		"as does the older statistical disclosure attack (sda). Popularity ignores the timing. Likelihood and bayes also use that " +
		"people have few contacts. Matching uses that each packet comes out exactly once, and tracing does so on every link."
	intervalNote = "With several trials, a bar covers the mean with 95% confidence."
	curveNote    = "The slower attacks are run at fewer points, and their lines go straight between those. " + intervalNote
)

func dots(i int) figure.Style {
	return figure.Style{Color: line(i).Color, Width: 1.5, Points: true}
}

// styleOf gives an estimator the same line in every chart.
func styleOf(estimator string) figure.Style {
	return line(max(0, slices.Index(attack.Names(attack.Kinds), estimator)))
}

func theory(color string) figure.Style {
	return figure.Style{Color: color, Width: 1.2, Dash: []float64{6, 4}}
}

// timeAxis returns a logarithmic axis for the time observed, and a round's length on it.
func timeAxis(clock words.Clock, rounds int) (figure.Axis, float64) {
	unit, round := clock.Unit(float64(rounds))
	return figure.Axis{Label: unit + " observed", Log: true, Whole: clock.Round == nil}, round
}

// measure reads one estimator's figure off a point of the curve, in per cent.
type measure func(r *result.Run, p result.Point) (values, halves map[string]float64, scale float64)

func named(_ *result.Run, p result.Point) (values, halves map[string]float64, scale float64) {
	return p.TopContact, p.TopContactCI95, 100
}

func errorShare(r *result.Run, p result.Point) (values, halves map[string]float64, scale float64) {
	if r.Verdict.ErrorShare == nil {
		return nil, nil, 0
	}
	return p.Empirical, p.CI95, 100 / r.MSE.Blind
}

// follow fills a series with the points at which an estimator was solved.
func follow(s *figure.Series, r *result.Run, estimator string, of measure, round float64) {
	for _, p := range r.Convergence {
		if !p.Solved(estimator) {
			continue
		}
		values, halves, scale := of(r, p)
		if v, ok := values[estimator]; ok {
			s.Values[round*float64(p.Rounds)] = scale * v
		}
		if half, ok := halves[estimator]; ok {
			s.Halves[round*float64(p.Rounds)] = scale * half
		}
	}
}

// curveChart draws every estimator, with one to the fore, and the level of a blind guess.
func curveChart(r *result.Run, y figure.Axis, of measure, lead string, blind float64) *figure.Chart {
	x, round := timeAxis(words.Clock{Round: r.RoundSeconds}, r.Rounds)
	c := &figure.Chart{X: x, Y: y}
	strongest := new(figure.Series)
	for _, name := range r.Estimators() {
		style := styleOf(name)
		style.Width = 1.2
		if name != lead {
			s := c.Add(words.Estimator(name), style).As(name)
			follow(s, r, name, of, round)
			clear(s.Halves) // so many bars would hide the lines
			continue
		}
		strongest = c.Add(words.Estimator(name)+", the strongest", figure.Style{Color: style.Color, Width: 2.5, Points: true}).As(name + " (strongest)")
		follow(strongest, r, name, of, round)
	}
	level := c.Add("blind guess", blindStyle)
	for x := range strongest.Values {
		level.Values[x] = blind
	}
	return c
}

func exposureChart(r *result.Run) item {
	if r.Convergence[0].TopContact == nil {
		return item{}
	}
	c := curveChart(r, namedAxis, named, r.Verdict.Namer, 100*r.Exposure.TopContact["blind"])
	caption := "The share of the senders for whom each adversary names the person they write to most. " + curveNote
	if r.Verdict.Bound != nil {
		addBound(c, r)
		caption += " The best possible adversary lies in the tinted band, between our best attack and the bound, " +
			"but for chance. " + words.BoundLegend
	}
	return drawn("exposure", "Top contacts named", caption, c)
}

func addBound(c *figure.Chart, r *result.Run) {
	_, round := timeAxis(words.Clock{Round: r.RoundSeconds}, r.Rounds)
	s, curve := c.Add("bound on passive adversaries", figure.Style{Color: "#7a4a00", Width: 2.5, Dash: []float64{7, 3}}), r.Verdict.Bound.Curve
	for _, p := range curve {
		x := round * float64(p.Rounds)
		s.Values[x], s.Halves[x] = 100*p.TopContact, 100*p.TopContactMargin
		c.Band = append(c.Band, [2]float64{x, s.Values[x]})
	}
	for _, p := range slices.Backward(r.Convergence) {
		k := slices.IndexFunc(curve, func(b result.BoundPoint) bool { return b.Rounds >= p.Rounds })
		if k < 1 {
			continue
		}
		from, to := curve[k-1], curve[k]
		part := math.Log(float64(p.Rounds)/float64(from.Rounds)) / math.Log(float64(to.Rounds)/float64(from.Rounds))
		limit := from.TopContact + part*(to.TopContact-from.TopContact)
		c.Band = append(c.Band, [2]float64{round * float64(p.Rounds), 100 * min(limit, p.MostNamed())})
	}
}

func convergenceChart(r *result.Run) item {
	const least, most = 0.01, 1000
	if r.Verdict.ErrorShare == nil {
		return item{}
	}
	y := shareAxis
	y.Log = true
	c := curveChart(r, y, errorShare, r.Verdict.Adversary, 100)
	// Least squares errs without bound on few rounds, and would flatten every other line.
	if *r.Verdict.ErrorShare < 2 {
		c.Y.Limits = &[2]float64{least, most}
	}
	caption := "At 100% an attack's estimate is as far from the truth as a blind guess, and at 0 it is exact. "
	if above := c.HideOffScale(); above != nil {
		caption += "Off the scale: " + text.List(above, len(above)) + ". "
	}
	return drawn("convergence", "Error in the contacts", caption+curveNote, c)
}

// theoryChart has no figure where no formula holds.
func theoryChart(r *result.Run) []item {
	if r.MSE.Theory.Exact == nil {
		return nil
	}
	x, round := timeAxis(words.Clock{Round: r.RoundSeconds}, r.Rounds)
	c := &figure.Chart{X: x, Y: figure.Axis{Label: "raw error", Log: true}}
	raw := func(_ *result.Run, p result.Point) (values, halves map[string]float64, scale float64) {
		return p.Empirical, p.CI95, 1
	}
	follow(c.Add("simulated", figure.Style{Color: styleOf(attack.Theorised).Color, Points: true}), r, attack.Theorised, raw, round)
	exact := c.Add("exact formula", theory(strongestStyle.Color)).As("exact")
	limit := c.Add("asymptotic formula", blindStyle).As("asymptotic")
	for _, p := range r.Convergence {
		x := round * float64(p.Rounds)
		if p.Exact != nil {
			exact.Values[x] = *p.Exact
		}
		if a := r.MSE.Theory.Asymptotic; a != nil {
			limit.Values[x] = *a * float64(r.Rounds) / float64(p.Rounds)
		}
	}
	caption := "The least-squares attack (lsda) is the one adversary whose error has a formula, which checks the simulation. The asymptotic form needs far more rounds than senders."
	return []item{drawn("theory", "Least squares against its theory", caption, c)}
}
