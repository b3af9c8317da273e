package report

import (
	"fmt"
	"slices"
	"strings"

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
		Title: r.Name, Finding: words.Finding(r), Notes: r.Notable(), Version: r.Version,
		Subtitle: words.Extent(&r.Setup) + "; " + text.Counted(r.Messages.Sent, "message"),
		Sections: []section{
			{Title: "Verdict", Table: words.Errors(r), Notes: append([]string{adversaryNote, errorNote}, words.Facts(r)...)},
			{Title: "Exposure over time", About: note.Exposure, Items: []item{exposureChart(r), convergenceChart(r)}},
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

func filterSection(s *result.Setup) section {
	sec := delaySection(s, words.Filters(s))
	sec.Notes = []string{words.FiltersLegend}
	return sec
}

// Check writes the report of a scenario that has not run.
func Check(dir string, c *result.Check) error {
	return page{
		Title: c.Name, Finding: words.CheckFinding(c), Notes: c.Notable(), Version: c.Version,
		Subtitle:  words.Extent(&c.Setup) + "; not simulated; a run needs " + words.Needs(c),
		Sections:  []section{filterSection(&c.Setup), networkSection(c.Network)},
		Scenarios: []source{{Text: c.Scenario.Document(), Command: "mixsim check " + outdir.Resolved}},
	}.write(dir)
}

// Design writes the report of a designed delay.
func Design(dir string, d *result.Design) error {
	c := words.AsCheck(d)
	return page{
		Title: c.Name, Finding: strings.TrimSpace(words.Recommendation(d) + " " + words.CheckFinding(c)), Notes: c.Notable(), Version: c.Version,
		Subtitle:  "For " + text.Counted(d.Senders, "sender") + " and " + words.Clock{Round: d.RoundSeconds}.Extent(d.Rounds),
		Sections:  []section{{Title: "Candidates", Keys: 1, Table: words.Candidates(d), Notes: []string{words.CandidatesLegend(words.Candidates(d))}}, filterSection(&c.Setup)},
		Scenarios: []source{{Text: c.Scenario.Document(), Command: "mixsim check " + outdir.Resolved}},
	}.write(dir)
}
