package report

import (
	"encoding/json"
	"encoding/xml"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/config/setting"
	"mixsim/internal/stattest"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
)

// samples holds stored documents. Those are never regenerated, so their figures can be written out here.
const samples = "../../../cmd/mixsim/testdata/format1"

func init() { figure.DPI = 30 }

func sample[T any, P outdir.Document[T]](t *testing.T, name string) *T {
	t.Helper()
	document, err := outdir.Read[T, P](filepath.Join(samples, name))
	if err != nil {
		t.Fatal(err)
	}
	return document
}

// written is a report in its folder.
type written struct {
	*testing.T
	dir, page string
}

func write[T any](t *testing.T, dir string, draw func(string, *T) error, document *T) written {
	t.Helper()
	if err := draw(dir, document); err != nil {
		t.Fatal(err)
	}
	w := written{T: t, dir: dir}
	w.page = w.file("report.html")
	return w
}

func (w written) file(name string) string {
	w.Helper()
	data, err := os.ReadFile(filepath.Join(w.dir, name))
	if err != nil {
		w.Fatal(err)
	}
	return string(data)
}

var markup = regexp.MustCompile(`(?s)<script.*?</script>|<style.*?</style>|<[^>]*>`)

// shows requires some passages in the text that a reader sees.
func (w written) shows(passages ...string) {
	w.Helper()
	seen := strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(w.page, " "))), " ")
	for _, passage := range passages {
		if !strings.Contains(seen, passage) {
			w.Errorf("%q is not in\n%s", passage, seen)
		}
	}
}

// charts requires the height of a series at x, in the data that the page hands to its script.
func (w written) charts(id, series string, x, want float64) {
	w.Helper()
	var chart struct {
		Positions []float64
		Series    []struct {
			Name   string
			Values []*float64
		}
	}
	found := regexp.MustCompile(`(?s)<figure id="` + id + `".*?application/json">(.*?)</script>`).FindStringSubmatch(w.page)
	if found == nil || json.Unmarshal([]byte(found[1]), &chart) != nil {
		w.Fatalf("the page has no data for the chart %s", id)
	}
	at := slices.IndexFunc(chart.Positions, func(position float64) bool { return stattest.Near(position, x, 1e-9) })
	for _, s := range chart.Series {
		if s.Name == series && at >= 0 && s.Values[at] != nil && stattest.Near(*s.Values[at], want, 1e-3) {
			return
		}
	}
	w.Errorf("%s does not have %q at %g for x = %g: %s", id, series, want, x, found[1])
}

func TestARunShowsItsFiguresAndLinksItsFiles(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(samples, "deployed"))); err != nil {
		t.Fatal(err)
	}
	w := write(t, dir, Run, sample[result.Run](t, "deployed/result.json"))
	w.shows("15 seconds in 150 rounds of 100 ms", "307 messages", "names the top contact of 100% of the senders", "Who writes to whom",
		"bayes 100% 12% 0.0376 lsda 100% 60% 0.1931 likelihood 40% 80% 0.2563 blind guess 20% 100% 0.32",
		"every link – – – 20%", "The run ended with 3 messages still waiting for a slot")
	const seconds = 15
	w.charts("exposure", "bayes, the strongest", seconds, 100)
	w.charts("exposure", "likelihood", seconds, 40)
	w.charts("exposure", "blind guess", seconds, 20)
	w.charts("convergence", "least squares (lsda)", seconds, 100*0.1931/0.32)
	if got := w.file("figures/exposure.csv"); !strings.HasPrefix(got, "seconds observed,lsda,likelihood,bayes (strongest),blind guess\n") {
		t.Errorf("scripts rely on the columns of %s", got)
	}
	for _, legend := range []string{"least squares \\(lsda\\)", "likelihood", "bayes"} {
		colours := regexp.MustCompile(`"name":"`+legend+`[^"]*","color":"(#\w+)"`).FindAllStringSubmatch(w.page, -1)
		if len(colours) != 2 || colours[0][1] != colours[1][1] {
			t.Errorf("%s has the colours %q", legend, colours)
		}
	}
	if strings.Contains(w.page, `id="theory"`) {
		t.Error("the theory is drawn though no formula holds")
	}
	links := regexp.MustCompile(`href="(figures/[^"]*)"`).FindAllStringSubmatch(w.page, -1)
	if len(links) == 0 || slices.ContainsFunc(links, func(link []string) bool { return w.file(link[1]) == "" }) {
		t.Errorf("a file is empty among %q", links)
	}
}

func TestTheTheoryIsDrawnBesideTheSimulation(t *testing.T) {
	r := sample[result.Run](t, "deployed/result.json")
	r.MSE.Theory = result.Theory{Exact: new(0.25), Asymptotic: new(0.125)}
	r.Convergence[len(r.Convergence)-1].Exact = new(0.25)
	w := write(t, t.TempDir(), Run, r)
	w.charts("theory", "simulated", 15, 0.1931)
	w.charts("theory", "exact formula", 15, 0.25)
	early := float64(r.Convergence[0].Rounds)
	w.charts("theory", "asymptotic formula", early/10, 0.125*150/early)
	w.shows("The profiles are not shown") // since the folder lacks them
}

func TestChecksAndDesignsShowTheirDelays(t *testing.T) {
	check := write(t, t.TempDir(), Check, sample[result.Check](t, "check/check.json"))
	check.shows("not simulated", "needs about 30 MB", "mean (rounds) 1.5 1", "lsda error, exact 0.08405 0.07636")
	design := write(t, t.TempDir(), Design, sample[result.Design](t, "design/design.json"))
	design.shows("For 4 senders and 20 rounds", "lsda error, exact 86.02 84.21")
	design.charts("delay", "objective", 1, 0.3198)
}

func TestAnAttackShowsItsGuessesAndNoVerdict(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(samples, "attack"))); err != nil {
		t.Fatal(err)
	}
	w := write(t, dir, Attack, sample[result.Attack](t, "attack/attack.json"))
	w.shows("ann, seems to write most to bob", "there is no verdict", "ann 12 bob 95% bob 7 cy 89%")
	if got := w.file("figures/profiles.csv"); !strings.Contains(got, "\nann,bob,0.95") {
		t.Errorf("the estimate is %s", got)
	}
}

func TestAComparisonSharesOneAxisOfTime(t *testing.T) {
	quick, slow := sample[result.Run](t, "deployed/result.json"), sample[result.Run](t, "deployed/result.json")
	slow.RoundSeconds = new(0.2)
	slow.Verdict.Namer = "likelihood"
	labels := []string{"quick", "slow"}
	c := &result.Comparison{Labels: labels, Results: []*result.Run{quick, slow}, Ranking: labels, Leaders: labels}
	w := write(t, t.TempDir(), Comparison, c)
	w.charts("exposure", "quick", 15, 100)
	w.charts("exposure", "slow", 30, 40)
}

func TestASweepDrawsEachPointAtItsValue(t *testing.T) {
	const key = "objective.mean"
	means, named := []float64{1, 4}, []float64{0.9, 0.3}
	s := &result.Sweep{Axes: setting.Value{}.With(key, setting.OfList(means, setting.OfFloat)), Ranking: []int{1, 0}, Leaders: []int{1}}
	for k, mean := range means {
		s.Points = append(s.Points, result.GridPoint{
			Values:  setting.Value{}.With(key, setting.OfFloat(mean)),
			Scalars: setting.Value{}.With("rounds", setting.OfInt(100)),
			Verdict: &result.Verdict{TopContact: named[k], ErrorShare: new(1 - named[k])},
		})
	}
	w := write(t, t.TempDir(), Sweep, s)
	w.shows("A sweep of 2 points", "Privacy against mean delay")
	if got := w.file("figures/sweep-1.csv"); !strings.HasPrefix(got, key+" (rounds),strongest adversary,strongest adversary ci95\n1,90,") {
		t.Errorf("scripts rely on the columns of %s", got)
	}
	w.charts("sweep-1", "strongest adversary", 1, 90)
	w.charts("sweep-1", "strongest adversary", 4, 30)
	w.charts("sweep-1-error", "strongest adversary", 4, 70)
}

func TestUsersTextStaysText(t *testing.T) {
	const name = `</script><blink>&"'`
	r := sample[result.Run](t, "deployed/result.json")
	r.Name, r.Warnings = "run"+name, []string{"warning" + name}
	r.Exposure.MostExposed[r.Verdict.Namer][0].Sender = "sender" + name
	r.Scenario = r.Scenario.With("name", setting.OfText(name))
	r.Network.Nodes[0].Name, r.Network.Entry = "<blink>", "<blink>"
	run := write(t, t.TempDir(), Run, r)
	run.shows("run"+name, "warning"+name, "sender"+name)

	labels := []string{name, "other"}
	c := &result.Comparison{Labels: labels, Results: []*result.Run{r, r}, Ranking: labels, Leaders: labels}
	comparison := write(t, t.TempDir(), Comparison, c)
	comparison.charts("exposure", name, 15, 100)
	for w, drawing := range map[written]string{run: "network", comparison: "exposure"} {
		svg := w.file("figures/" + drawing + ".svg")
		if strings.Contains(w.page+svg, "<blink") || !strings.Contains(svg, "blink") || xml.Unmarshal([]byte(svg), new(struct{})) != nil {
			t.Errorf("a name became markup in the page or in %s.svg, or is missing there", drawing)
		}
	}
}
