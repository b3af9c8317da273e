package sweep

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"

	"mixsim/internal/config/setting"
	"mixsim/internal/disk"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/num/parallel"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/report"
)

// NotDone is the error of a point that has neither a result nor a failure.
const NotDone = "not done"

// Collect writes sweep.csv and the report from the points that the folder has.
func Collect(f *outdir.Folder) (*result.Sweep, error) {
	s, err := Tabulate(f)
	if err != nil {
		return nil, err
	}
	return s, report.Sweep(f.Dir, s)
}

// Tabulate is Collect without the report, whose old figures it removes.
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
	s.Warnings = gather(s.Points, readings)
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
	warnings   []string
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
	warnings := append(result.Notable(r.Warnings), point.releases().warnings()...)
	return p, reading{r.Estimators(), verdict.ExtentOf(r), verdict.StandingOf(r, r.Verdict), warnings}
}

// gather lists each warning once. Those that differ only in their figures count as one.
func gather(points []result.GridPoint, readings []reading) []string {
	type kind struct {
		text         string
		first, count int
	}
	var order []*kind
	kinds := map[string]*kind{}
	for i, r := range readings {
		for _, w := range r.warnings {
			key := strings.Map(func(r rune) rune {
				if unicode.IsLetter(r) {
					return r
				}
				return -1
			}, w)
			if kinds[key] == nil {
				kinds[key] = &kind{text: w, first: i}
				order = append(order, kinds[key])
			}
			kinds[key].count++
		}
	}
	all := []string{}
	for _, k := range order[:min(len(order), 20)] {
		all = append(all, fmt.Sprintf("At %s, such as %s: %s", text.Counted(k.count, "point"), points[k.first].Values.Label(), k.text))
	}
	if len(order) > len(all) {
		all = append(all, fmt.Sprintf("The files in points/ have %s more.", text.Counted(len(order)-len(all), "warning")))
	}
	return all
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
		"exposure.most_exposed", "delay.achieved", "delay.measured",
	}
	return setting.Value{Kind: setting.Table, Fields: slices.DeleteFunc(tree.Leaves(), func(f setting.Field) bool {
		return f.Value.Kind == setting.List || slices.Contains(notFigures, f.Key)
	})}, err
}
