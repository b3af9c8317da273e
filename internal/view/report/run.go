package report

import (
	"fmt"

	"mixsim/internal/input/text"
	"mixsim/internal/machine"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

var (
	errorAxis  = figure.Axis{Label: "error ξ (messages² per round²)", Log: true}
	blindStyle = figure.Style{Color: figure.Grey, Width: 1.5, Dash: []float64{2, 3}}
)

const errorNote = "The error ξ is the squared error in each sender's contacts, weighted by the square of its rate. More is more private. An interval covers the mean with 95% confidence."

func dots(i int) figure.Style {
	return figure.Style{Color: line(i).Color, Width: 1.5, Points: true}
}

func theory(color string) figure.Style {
	return figure.Style{Color: color, Width: 1.2, Dash: []float64{6, 4}}
}

// Run writes a run's report, with the profiles that the folder holds.
func Run(dir string, r *result.Run) error {
	privacy := section{Title: "Privacy", Table: words.Errors(r), Notes: append([]string{errorNote}, words.Facts(r)...), Items: []item{convergenceChart(r)}}
	if heat, err := profileHeat(dir, r); err != nil {
		privacy.Notes = append(privacy.Notes, fmt.Sprintf("The profiles are not shown: %v.", err))
	} else {
		privacy.Items = append(privacy.Items, heat)
	}
	exposed := words.Table{{"Sender", "messages per round", "error", "blind error"}}
	for _, e := range r.Exposure.MostExposed[r.Strongest] {
		exposed = append(exposed, []string{text.Short(e.Sender, 60), text.Number(e.Rate), text.Number(e.Error), text.Number(e.Blind)})
	}
	return page{
		Title: r.Name, Finding: words.Finding(r), Warnings: r.Warnings, Version: r.Version,
		Subtitle: words.Extent(&r.Setup) + "; " + text.Counted(r.Messages.Sent, "message"),
		Sections: []section{
			networkSection(r.Network), delaySection(&r.Setup, words.Moments(r.Delay)), privacy,
			{Title: "Most exposed senders", Table: exposed, Notes: []string{
				"These have the smallest squared error under " + r.Strongest + ", relative to a blind guess. The file senders.csv lists every sender.",
			}},
		},
		Scenarios: []source{{Text: r.Scenario.Document(), Command: "mixsim run " + outdir.Resolved + " --out again"}},
	}.write(dir)
}

func networkSection(net result.Network) section {
	caption := text.Counted(len(net.Nodes), "node") + ". Mixes are blue, switches yellow and pools green; an arrow that runs below leads back."
	return section{Title: "Network", Items: []item{{File: "network", Caption: caption, Drawing: figure.NewDiagram(net)}}}
}

func convergenceChart(r *result.Run) item {
	c := &figure.Chart{X: figure.Axis{Label: "rounds observed", Log: true, Whole: true}, Y: errorAxis}
	for i, name := range r.Estimators() {
		s := addConvergence(c, name, dots(i), r, name)
		if len(s.Values) == 1 {
			s.Width = 0
		}
	}
	exact, limit, blind := c.Add("lsda, exact", theory(figure.Palette[6])), c.Add("lsda, asymptotic", theory(figure.Palette[4])), c.Add("blind guess", blindStyle)
	for _, p := range r.Convergence {
		x := float64(p.Rounds)
		blind.Values[x] = r.MSE.Blind
		if p.Exact != nil {
			exact.Values[x] = *p.Exact
		}
		if a := r.MSE.Theory.Asymptotic; a != nil {
			limit.Values[x] = *a * (float64(r.Rounds) / x)
		}
	}
	return item{"convergence", "Error against rounds observed", "Below the blind guess, the adversary has learnt something. The constrained one is run only at the end.", c}
}

func addConvergence(c *figure.Chart, label string, style figure.Style, r *result.Run, estimator string) *figure.Series {
	s := c.Add(label, style)
	for _, p := range r.Convergence {
		if mse, ok := p.Empirical[estimator]; ok {
			s.Values[float64(p.Rounds)] = mse
		}
	}
	if half, ok := r.MSE.CI95[estimator]; ok {
		s.Halves[float64(r.Rounds)] = half
	}
	return s
}

// Check writes the report of a scenario that has not run.
func Check(dir string, c *result.Check) error {
	return page{
		Title: c.Name, Finding: words.CheckFinding(c), Warnings: c.Warnings, Version: c.Version,
		Subtitle:  words.Extent(&c.Setup) + "; not simulated; a run needs about " + machine.Bytes(float64(c.MemoryBytes)),
		Sections:  []section{networkSection(c.Network), delaySection(&c.Setup, words.Filters(c.Delay))},
		Scenarios: []source{{Text: c.Scenario.Document(), Command: "mixsim check " + outdir.Resolved}},
	}.write(dir)
}

// Design writes the report of a designed delay.
func Design(dir string, d *result.Design) error {
	c := words.AsCheck(d)
	return page{
		Title: c.Name, Finding: words.CheckFinding(c), Warnings: c.Warnings, Version: c.Version,
		Subtitle:  "For " + text.Counted(d.Senders, "sender") + " and " + text.Counted(d.Rounds, "round"),
		Sections:  []section{delaySection(&c.Setup, words.Filters(c.Delay))},
		Scenarios: []source{{Text: c.Scenario.Document(), Command: "mixsim check " + outdir.Resolved}},
	}.write(dir)
}

// Comparison overlays several runs.
func Comparison(dir string, c *result.Comparison) error {
	var delays []curve
	var sources []source
	errors := &figure.Chart{X: figure.Axis{Label: "scenario", Names: c.Labels}, Y: errorAxis}
	growth := &figure.Chart{X: figure.Axis{Label: "rounds observed", Log: true, Whole: true}, Y: errorAxis}
	for k, name := range c.Estimators() {
		s := errors.Add(name, figure.Style{Color: line(k).Color, Points: true})
		for i, r := range c.Results {
			put(s, float64(i), r.MSE, name)
		}
	}
	blind, first := errors.Add("blind guess", blindStyle), c.Results[0]
	senders := first.Senders
	for i, r := range c.Results {
		blind.Values[float64(i)] = r.MSE.Blind
		if r.Senders != first.Senders || r.Rounds != first.Rounds {
			senders = first.Rounds // they share no stop band
		}
		if d := r.Experienced(); d != nil {
			delays = append(delays, curve{name: c.Labels[i], pmf: d.PMF, style: line(i)})
		}
		estimator := r.Estimators()[0]
		addConvergence(growth, c.Labels[i]+", "+estimator, dots(i), r, estimator)
		sources = append(sources, source{Label: c.Labels[i], Text: r.Scenario.Document()})
	}
	return page{
		Title: "Comparison", Subtitle: text.List(c.Labels, 8), Finding: words.ComparisonFinding(c), Warnings: append(c.Notes[:len(c.Notes):len(c.Notes)], words.ComparisonWarnings(c)...),
		Version: first.Version, Scenarios: sources,
		Sections: []section{
			{Title: "Privacy", Table: words.ComparisonTable(c), Notes: []string{words.Legend}, Items: []item{
				{"errors", "Each adversary's error", errorNote, errors},
				{"convergence", "Error against rounds observed", "How fast each network gives its senders away.", growth},
			}},
			{Title: "Delay", Items: []item{delayChart("delay", "Delay of each network", delays), spectrumChart(delays, senders, first.Rounds)}},
		},
	}.write(dir)
}

// put adds an estimator's error, and its interval, where they exist.
func put(s *figure.Series, x float64, m result.MSE, estimator string) {
	if mean, ok := m.Empirical[estimator]; ok {
		s.Values[x] = mean
	}
	if half, ok := m.CI95[estimator]; ok {
		s.Halves[x] = half
	}
}
