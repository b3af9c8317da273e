package sweep

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/disk"
	"mixsim/internal/run/experiment"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

// manifest is sweep.json: the latest grid that the folder was asked for.
type manifest struct {
	Format   int           `json:"format"`
	Version  string        `json:"version"`
	Name     string        `json:"name"`
	Axes     setting.Value `json:"axes"`
	Points   []string      `json:"points"` // names, in the grid's order
	Scenario string        `json:"scenario"`
	Defaults defaults      `json:"defaults,omitempty"`
}

// defaults says which estimators a sweep runs where its scenario names none.
// A point's name does not tell, so a folder keeps those that it began with.
type defaults int

const (
	firstDefaults defaults = iota // the first release stored no number
	secondDefaults
	matchingDefaults
)

func (d defaults) apply(s *scenario.Scenario) {
	switch d {
	case firstDefaults:
		s.Began = attack.FirstDefaults
	case secondDefaults:
		s.Began = attack.SecondDefaults
	}
}

// GoOnWith makes the grid keep to the default estimators of the sweep in a
// folder, if there is one.
func (g *Grid) GoOnWith(dir string) {
	earlier, err := outdir.Read[manifest](filepath.Join(dir, outdir.SweepFile))
	if err != nil { // Claim refuses a folder whose file is damaged
		return
	}
	g.defaults = earlier.Defaults
	for _, p := range g.Points {
		g.defaults.apply(p.Scenario)
	}
}

func (m *manifest) Whole() bool {
	size := 1.0
	for _, axis := range m.Axes.Fields {
		size *= float64(len(axis.Value.List))
	}
	return size > 0 && size == float64(len(m.Points)) && !slices.ContainsFunc(m.Points, func(name string) bool { return !filepath.IsLocal(name) })
}

// saved is a finished point. Its totals let later trials be added.
type saved struct {
	Format   int               `json:"format"`
	Result   *result.Run       `json:"result"`
	Totals   experiment.Totals `json:"totals"`
	Releases releases          `json:"releases,omitempty"`
}

func (s *saved) Whole() bool { return s.Result.Whole() }

func (s *saved) write(path string) error {
	return disk.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(s) })
}

// store is the part of a sweep's folder that holds its points.
type store string

func (s store) points() string             { return filepath.Join(string(s), "points") }
func (s store) result(name string) string  { return filepath.Join(s.points(), name+".json") }
func (s store) failure(name string) string { return filepath.Join(s.points(), name+".failed") }
func (s store) work(name string) string    { return filepath.Join(s.points(), name+".work") }

// done lists, for each ID, the numbers of trials that have a result.
func (s store) done() map[string][]int {
	done := map[string][]int{}
	entries, _ := os.ReadDir(s.points())
	for _, entry := range entries {
		name, isResult := strings.CutSuffix(entry.Name(), ".json")
		id, count, _ := strings.Cut(name, "-")
		if trials, err := strconv.Atoi(count); isResult && err == nil {
			done[id] = append(done[id], trials)
		}
	}
	return done
}

var pointFile = regexp.MustCompile(`^[0-9a-f]{20}-\d+\.(json|failed|work)$`)

// clear removes every point, and nothing else.
func (s store) clear() error {
	entries, _ := os.ReadDir(s.points())
	for _, entry := range entries {
		if pointFile.MatchString(entry.Name()) {
			if err := os.RemoveAll(filepath.Join(s.points(), entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}

// Distinct returns the points, without those that repeat another.
func (g *Grid) Distinct() []Point {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(g.Points), func(p Point) bool {
		repeats := seen[p.name()]
		seen[p.name()] = true
		return repeats
	})
}

// Missing returns the distinct points whose result is absent or damaged.
func (g *Grid) Missing(dir string) []Point {
	return slices.DeleteFunc(g.Distinct(), func(p Point) bool {
		_, err := outdir.Read[saved](store(dir).result(p.name()))
		return err == nil
	})
}

// Claim makes the folder this grid's. A sweep that shares no point with the
// one before is another one, and needs force, which discards every point.
func (g *Grid) Claim(f *outdir.Folder, force bool) error {
	m := manifest{Format: result.Format, Version: result.Version, Name: g.Points[0].Scenario.Name, Scenario: g.document(f.Dir), Defaults: g.defaults}
	m.Axes = setting.Value{Kind: setting.Table, Fields: g.axes}
	ids := map[string]bool{}
	for _, p := range g.Points {
		m.Points = append(m.Points, p.name())
		ids[p.ID] = true
	}
	continues := false
	if path := f.Path(outdir.SweepFile); disk.Exists(path) && !force {
		earlier, err := outdir.Read[manifest](path)
		if err != nil {
			return err
		}
		continues = len(store(f.Dir).done()) == 0 || slices.ContainsFunc(earlier.Points, func(name string) bool {
			id, _, _ := strings.Cut(name, "-")
			return ids[id]
		})
	}
	if !continues {
		if err := f.Claim(force, "vary the same scenario, "); err != nil {
			return err
		}
	}
	if force {
		if err := store(f.Dir).clear(); err != nil {
			return err
		}
	}
	if err := f.Remove(f.Find(outdir.TuneFile)); err != nil { // it spoke of the grid before
		return err
	}
	if err := os.MkdirAll(store(f.Dir).points(), 0o777); err != nil {
		return err
	}
	if err := disk.WriteJSON(f.Path(outdir.SweepFile), m); err != nil {
		return err
	}
	return f.SaveScenario(m.Scenario)
}
