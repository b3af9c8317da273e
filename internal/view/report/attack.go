package report

import (
	"fmt"
	"path/filepath"

	"mixsim/internal/note"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

// Attack writes the report of an attack on counts from elsewhere, with the estimate that the folder holds.
func Attack(dir string, a *result.Attack) error {
	who := section{Title: "Who writes to whom", Keys: 3, Table: words.Guesses(a, 60), Notes: []string{
		words.GuessesLegend + " The file " + outdir.ContactsFile + " lists every sender.",
	}}
	if estimate, err := readProfiles(filepath.Join(dir, outdir.EstimateFile(a.Strongest)), heatRows, a.Receivers); err != nil {
		who.Notes = append(who.Notes, fmt.Sprintf("The estimate is not shown: %v.", err))
	} else {
		h := estimate.frame()
		h.Panels = []figure.Panel{estimate.panel("estimate by "+a.Strongest, h)}
		who.Items = []item{{File: "profiles", Title: "Estimated contacts", Caption: heatCaption("", h, a.Senders, a.Receivers), Drawing: h}}
	}
	assumed := curve{Shape: words.Shape{Name: "assumed", Clock: words.Clock{Round: a.RoundSeconds}, PMF: a.PMF}, style: line(0)}
	delay := section{Title: "Delay", About: note.Delay, Items: []item{delayChart("delay", "The delay that the attack was told", []curve{assumed})}}
	return page{
		Title: "Attack on " + filepath.Base(a.Settings.X) + " and " + filepath.Base(a.Settings.Y), Subtitle: words.AttackExtent(a),
		Brief: words.AttackBrief(a), Notes: a.Notable(), Version: a.Version, Sections: []section{who, delay},
	}.write(dir)
}
