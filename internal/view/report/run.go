package report

import (
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// Run writes a run's report, with the profiles that the folder holds.
func Run(dir string, r *result.Run) error {
	who := section{Title: "Who is exposed", Keys: 3, Table: words.MostExposed(r, 10, 60), Notes: []string{
		"Under " + r.Verdict.Namer + ", these senders have the least error beside a blind guess's. The named contact is that of the first trial. The file senders.csv lists every sender.",
	}}
	if heat, err := profileHeat(dir, r); err != nil {
		who.Notes = append(who.Notes, fmt.Sprintf("The profiles are not shown: %v.", err))
	} else {
		who.Items = append(who.Items, heat)
	}
	return page{
		Title: r.Name, Brief: words.RunBrief(r), Notes: r.Notable(), Version: r.Version,
		Subtitle: words.Extent(&r.Setup, true),
		Sections: []section{
			{Title: "Exposure over time", About: note.Exposure, Items: []item{exposureChart(r), convergenceChart(r)}},
			{Title: "The attacks", Table: words.Errors(r), Notes: append([]string{words.ErrorsLegend, adversaryNote, words.Observed(r)}, words.Facts(r)...)},
			who, linksSection(words.Links(r), 0), delaySection(&r.Setup, words.Moments(&r.Setup)), networkSection(r.Network),
			{Title: "Theory", About: note.Theory, Notes: []string{words.Theory(r.MSE.Theory)}, Items: theoryChart(r)},
		},
		Scenarios: []source{{Text: r.Scenario.Document(), Command: "mixsim run " + outdir.Resolved + " --out again"}},
	}.write(dir)
}

func linksSection(t words.Table, keys int) section {
	return section{Title: "On the links", About: note.Links, Table: t, Keys: keys, Notes: []string{words.LinksLegend}}
}

func networkSection(net result.Network) section {
	caption := text.Counted(len(net.Nodes), "node") + ". Mixes are blue, switches yellow and pools green; an arrow that runs below leads back."
	if slices.ContainsFunc(net.Nodes, func(n result.Node) bool { return n.Corrupt }) {
		caption += " A corrupt mix has a thick orange outline."
	}
	if net.Link != "" {
		caption += " Each link adds a latency: " + net.Link + "."
	}
	return section{Title: "Network", Items: []item{{File: "network", Caption: caption, Drawing: figure.NewDiagram(net)}}}
}

func filterSection(c *result.Check) section {
	sec := delaySection(&c.Setup, words.Filters(&c.Setup))
	sec.Notes = []string{words.Expected(c), words.FiltersLegend}
	return sec
}

// Check writes the report of a scenario that has not run.
func Check(dir string, c *result.Check) error {
	return page{
		Title: c.Name, Brief: words.CheckBrief(c), Notes: c.Notable(), Version: c.Version,
		Subtitle:  words.Extent(&c.Setup, true) + "; not simulated",
		Sections:  []section{filterSection(c), networkSection(c.Network)},
		Scenarios: []source{{Text: c.Scenario.Document(), Command: "mixsim check " + outdir.Resolved}},
	}.write(dir)
}

// Design writes the report of a designed delay.
func Design(dir string, d *result.Design) error {
	c, brief, candidates := words.AsCheck(d), words.DesignBrief(d), words.Candidates(d)
	brief.Finding = words.DesignChoice(d) + " " + brief.Finding
	return page{
		Title: c.Name, Brief: brief, Notes: c.Notable(), Version: c.Version,
		Subtitle:  "For " + text.Counted(d.Senders, "sender") + " and " + words.Clock{Round: d.RoundSeconds}.Extent(d.Rounds),
		Sections:  []section{{Title: "Candidates", Keys: 1, Table: candidates, Notes: []string{words.LegendOf(candidates)}}, filterSection(c)},
		Scenarios: []source{{Text: c.Scenario.Document(), Command: "mixsim check " + outdir.Resolved}},
	}.write(dir)
}
