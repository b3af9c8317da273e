package main

import (
	"html"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

// remarked has the caveats of any document, and of those inside it.
type remarked struct {
	result.Noted
	Compared []string   `json:"notes"`
	Result   *remarked  `json:"result"`
	Results  []remarked `json:"results"`
}

func (d remarked) mustPairUp(t *testing.T, where string) {
	t.Helper()
	if d.Result != nil {
		d = *d.Result
	}
	var texts []string
	for _, n := range d.Notes {
		texts = append(texts, n.Text)
		if n.Code == "" || n.Topic == "" || n.Text == "" || strings.Contains(n.Text, "("+n.Code+")") {
			t.Errorf("%s has the note %+v", where, n)
		}
	}
	if warnings := append(d.Warnings, d.Compared...); len(texts) == 0 || !slices.Equal(texts, warnings) {
		t.Errorf("%s has the notes %q and the warnings %q", where, texts, warnings)
	}
	for _, inner := range d.Results {
		inner.mustPairUp(t, "a result of "+where)
	}
}

func TestEveryCommandPairsNotesWithWarnings(t *testing.T) {
	t.Parallel()
	// Five rounds for six senders leave no stop band.
	const short = " --set rounds=5 --set traffic.senders=6 --set adversary.estimators=lsda"
	dir := t.TempDir()
	for _, c := range []struct{ line, stored string }{
		{"run example:single --observations" + short, "result.json"},
		{"check example:single" + short, "check.json"},
		{"design --kind geometric --mean 3 --senders 6 --rounds 5", "design.json"},
		{"compare run example:single --seed 99" + short, "compare.json"},
		{"sweep example:single --vary objective.mean=1,2" + short, "points/*.json"},
		{"tune example:single --vary objective.mean=1..2 --goal verdict.error_share>=0" + short, "tune.json"},
		{"attack run/X.csv run/Y.csv --estimators lsda --delay {kind=\"fixed\",rounds=9}", "attack.json"},
	} {
		out := strings.Fields(c.line)[0]
		decode[remarked](t, mixsim(t, dir, argv(c.line, "--json", "--out", out)...)).mustPairUp(t, out)
		files, _ := filepath.Glob(filepath.Join(dir, out, c.stored))
		if files == nil {
			t.Errorf("%s stored no %s", out, c.stored)
		}
		for _, file := range files {
			decode[remarked](t, read(t, file)).mustPairUp(t, file)
		}
		decode[remarked](t, mixsim(t, dir, "report", out, "--json")).mustPairUp(t, "the report of "+out)
	}
	if err := os.WriteFile(filepath.Join(dir, "mail.csv"), []byte("time,sender,receiver\n1,ann,bob\n2,Ann,bob\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	decode[remarked](t, mixsim(t, dir, "trace", "mail.csv", "--json")).mustPairUp(t, "trace")
}

func TestTheWarningsOfTheLinksStandBesideTheirFigures(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	mixsim(t, dir, argv("run example:cascade --out . --set rounds=50 --set traffic.senders=4 --set adversary.links=true")...)
	_, section, _ := strings.Cut(html.UnescapeString(read(t, dir, "report.html")), "<h2>On the links</h2>")
	section, _, _ = strings.Cut(section, "</section>")
	notes := decode[result.Run](t, read(t, dir, "result.json")).Notes
	k := slices.IndexFunc(notes, func(n note.Note) bool { return n.Code == note.EntropyBound.Code })
	if k < 0 || !strings.Contains(section, notes[k].Text) {
		t.Errorf("of %v, the section has %s", notes, section)
	}
}
