package sweep

import (
	"cmp"
	"encoding/json"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"

	"mixsim/internal/config/setting"
	"mixsim/internal/disk"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/num/parallel"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

// NotDone is the error of a point that has neither a result nor a failure.
const NotDone = "not done"

// Tabulate writes sweep.csv from the points that the folder has, and removes the figures of the old report.
func Tabulate(f *outdir.Folder) (*result.Sweep, error) {
	m, err := outdir.Read[manifest](f.Path(outdir.SweepFile))
	if err != nil {
		return nil, err
	}
	s := &result.Sweep{Format: result.Format, Version: m.Version, Name: m.Name, Axes: m.Axes, Scenario: m.Scenario, Points: make([]result.GridPoint, len(m.Points))}
	readings := make([]reading, len(m.Points))
	parallel.For(len(m.Points), func(i int) {
		s.Points[i], readings[i] = store(f.Dir).read(m.Points[i])
		s.Points[i].Values = valuesAt(m.Axes.Fields, i)
	})
	if err := store(f.Dir).rank(s, m.Points, readings); err != nil {
		return nil, err
	}
	listAdversaries(s, readings)
	s.Notes = gather(s.Points, readings)
	if err := disk.Write(f.Path("sweep.csv"), func(w io.Writer) error { return writeTable(w, s) }); err != nil {
		return nil, err
	}
	return s, f.ClearReport()
}

// reading is what a point's result has beside its scalars.
type reading struct {
	estimators []string
	extent     verdict.Extent
	standing   verdict.Standing
	notes      note.List
}

func (s store) read(name string) (p result.GridPoint, _ reading) {
	if !disk.Exists(s.result(name)) {
		reason, _ := os.ReadFile(s.failure(name))
		return result.GridPoint{Error: cmp.Or(string(reason), NotDone)}, reading{}
	}
	point, err := outdir.Read[saved](s.result(name))
	if err == nil {
		verdict.Judge(point.Result)
		p.Verdict = point.Result.Verdict
		p.Measure = verdict.MeasureOf(point.Result, p.Verdict)
		p.Cases = verdict.Cases(point.Result)
		p.Links = point.Result.Links
		p.Scalars, err = scalars(*point.Result)
	}
	if err != nil {
		return result.GridPoint{Error: err.Error()}, reading{}
	}
	r := point.Result
	notes := append(r.Notable(), point.releases().notes()...)
	return p, reading{r.Estimators(), verdict.ExtentOf(r), verdict.StandingOf(r, r.Verdict), notes}
}

// gather lists each note once. Those that differ only in their figures count as one.
func gather(points []result.GridPoint, readings []reading) (all note.List) {
	const mostNotes, mostNames = 20, 8
	// A point that was stored without codes can be matched with the others only by its words. So can what a reader says of a file.
	byWords := slices.ContainsFunc(readings, func(r reading) bool { return len(r.notes) > 0 && r.notes[0].Code == "" })
	places := map[string]int{}
	for i, r := range readings {
		for _, n := range r.notes {
			key := n.Code + " " + letters(text.List(n.Names, mostNames))
			if n.Code == note.Input.Code || byWords && n.Text != "" {
				key = letters(n.Text)
			}
			if _, seen := places[key]; !seen {
				places[key] = len(all)
				first := note.AtPoints.Of(points[i].Values.Label()).With(0)
				first.Topic, first.Weight, first.Inner = n.Topic, n.Weight, &n
				all.Add(first)
			}
			all[places[key]].Numbers["points"]++
		}
	}
	if len(all) > mostNotes { // notes give way to warnings
		slices.SortStableFunc(all, func(a, b note.Note) int { return int(b.Weight - a.Weight) })
		more := note.MoreNotes.With(float64(len(all) - mostNotes))
		more.Weight = max(more.Weight, all[mostNotes].Weight)
		all = append(all[:mostNotes], more)
	}
	return all
}

func letters(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return !unicode.IsLetter(r) }), "")
}

func writeTable(to io.Writer, s *result.Sweep) error {
	var columns []string
	for _, axis := range s.Axes.Fields {
		columns = append(columns, axis.Key)
	}
	seen := map[string]bool{}
	for _, p := range s.Points {
		for _, f := range p.Scalars.Fields {
			if !seen[f.Key] && !slices.Contains(columns, f.Key) {
				columns = append(columns, f.Key)
			}
			seen[f.Key] = true
		}
	}
	w := table.Writer{W: to}
	w.Text(columns...).Text("error").End()
	for _, p := range s.Points {
		for j, key := range columns {
			v := p.Scalars.Get(key)
			if j < len(p.Values.Fields) {
				v = p.Values.Fields[j].Value
			}
			if v.Kind == setting.Int {
				w.Int(v.Int)
			} else if v.Number() {
				w.Floats(v.Float)
			} else {
				w.Text(v.Word())
			}
		}
		w.Text(p.Error).End()
	}
	return w.Err
}

// scalars returns the result's single figures under their dotted names.
func scalars(r result.Run) (setting.Value, error) {
	// These are large, and hold no single figure.
	r.Network = result.Network{}
	r.Rates = nil
	r.Convergence = nil
	r.Exposure = result.Exposure{TopContact: r.Exposure.TopContact}
	r.MSE.ByTrial = nil
	r.Inputs = nil
	r.Scenario = setting.Value{}
	var tree setting.Value
	data, err := json.Marshal(r)
	if err == nil {
		err = json.Unmarshal(data, &tree)
	}
	notFigures := []string{
		"format", "version", "name", "scenario", "inputs", "network.entry", "network.nodes", "rates", "convergence",
		"exposure.most_exposed", "delay.achieved", "delay.measured", "delay.network",
	}
	return setting.Value{Kind: setting.Table, Fields: slices.DeleteFunc(tree.Leaves(), func(f setting.Field) bool {
		return f.Value.Kind == setting.List || slices.Contains(notFigures, f.Key)
	})}, err
}
