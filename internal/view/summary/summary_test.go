package summary

import (
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

var verbose = Options{Verbose: true}

// sample reads a stored document. Those are never regenerated, so their figures can be written out here.
func sample[T any, P outdir.Document[T]](t *testing.T, name string) *T {
	t.Helper()
	document, err := outdir.Read[T, P](filepath.Join("../../../cmd/mixsim/testdata/format1", name))
	if err != nil {
		t.Fatal(err)
	}
	return document
}

// shows requires some passages, however the summary is wrapped and aligned.
func shows(t *testing.T, summary string, passages ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(summary), " ")
	for _, passage := range passages {
		if !strings.Contains(flat, passage) {
			t.Errorf("%q is not in\n%s", passage, summary)
		}
	}
	for line := range strings.SplitSeq(summary, "\n") {
		if utf8.RuneCountInString(line) > width {
			t.Errorf("this line is wider than the terminal: %s", line)
		}
	}
}

func TestARunShowsEachFigureUnderItsName(t *testing.T) {
	r := sample[result.Run](t, "deployed/result.json")
	r.Links = &result.Links{Exact: true, Entropy: new(5.25), Epsilon: new(1.5), Delta: new(0.25), CorruptPaths: new(0.2)}
	shows(t, Run(r, verbose),
		"deployed: 5 senders, 5 receivers, 15 seconds in 150 rounds of 100 ms",
		"307 messages sent, 305 delivered, 2 still in flight",
		"names the top contact of 100% of the senders", "A blind guess names 20%",
		"named error raw error bayes 100% 12% 0.0376 lsda 100% 60% 0.1931 likelihood 40% 80% 0.2563 blind guess 20% 100% 0.32",
		"entropy ε δ corrupt paths every link 5.25",
		"achieved 490 ms 1.23 seconds 1.94 seconds measured 491 ms 1.13 seconds 1.37 seconds",
		"Warning: The run ended with 3 messages still waiting for a slot")
	r.Links = nil
	if strings.Contains(Run(r, verbose), "every link") {
		t.Error("a run without the observer of every link shows its table")
	}
}

func TestTheOtherDocumentsShowTheirFigures(t *testing.T) {
	shows(t, Check(sample[result.Check](t, "check/check.json"), verbose),
		"graph is valid: 3 senders, 4 receivers, 300 rounds", "2,100 messages through 2 nodes, and needs about 30 MB",
		"objective achieved mean (rounds) 1.5 1 variance 1.25 1.286", "lsda error, exact 0.08405 0.07636 lsda error, asymptotic – –")
	shows(t, Design(sample[result.Design](t, "design/design.json"), verbose),
		"The short-term delay, for 4 senders and 20 rounds d: 0.3809 0.3198 0.2177 0.0816", "mix1, mix2 (mean 0.5): 0.6199 0.2604")
	shows(t, Attack(sample[result.Attack](t, "attack/attack.json"), verbose),
		"2 senders, 3 receivers, 8 rounds: 19 messages in and 19 out", "ann 12 bob 95% bob 7 cy 89%", "leaves out 5 attacks: clipped")
	shows(t, Tuning(sample[result.Tuning](t, "tune/tune.json"), verbose),
		"meets mse.blind<=1 is 2.", "1 2.25 1 no 2 0.9167 1 yes 3 0.4649 1 yes", "--set profiles.friends=2 --set trials=1")
}

func TestAComparisonKeepsEachVerdictWithItsLabel(t *testing.T) {
	exposed, hidden := sample[result.Run](t, "deployed/result.json"), sample[result.Run](t, "deployed/result.json")
	hidden.Verdict = &result.Verdict{Adversary: "bayes", Namer: "bayes", TopContact: 0.4, ErrorShare: new(0.9)}
	shows(t, Comparison(&result.Comparison{
		Labels: []string{"exposed", "hidden"}, Results: []*result.Run{exposed, hidden},
		Ranking: []string{"hidden", "exposed"}, Leaders: []string{"hidden"},
	}, Options{}), "hidden 40% > 15 seconds 90%", "exposed 100% 4.8 seconds 12%")
}

func TestASurveyDrawsTheActivity(t *testing.T) {
	s := &result.Survey{Rows: 1200, Skipped: 1, Users: 9, Senders: 7, Receivers: 8, Activity: []int{0, 1, 400, 800}}
	shows(t, Survey(s, Options{}), "Rows 1,200 messages, and 1 bad row skipped", "Users 9, of whom 7 send and 8 receive", "▄█|", "Gaps none is long")
}

func TestUsersTextCannotSteerTheTerminal(t *testing.T) {
	const name = "a\x1b[2J\r\u202e%d"
	r := sample[result.Run](t, "deployed/result.json")
	r.Name, r.Warnings = name, []string{name}
	r.Exposure.MostExposed[r.Verdict.Namer][0].Sender = name
	a := sample[result.Attack](t, "attack/attack.json")
	a.Busiest[0].Sender, a.Busiest[1].Contact = name, name
	for _, c := range []struct {
		summary string
		names   int
	}{{Run(r, verbose), 3}, {Attack(a, verbose), 3}, {Survey(&result.Survey{File: name, Columns: name, Activity: []int{1}}, Options{}), 2}} {
		steers := func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Cf) }
		if strings.ContainsFunc(c.summary, steers) || strings.Count(c.summary, "[2J") != c.names || strings.Contains(c.summary, "%!") {
			t.Errorf("want the name %d times, as plain text, in %q", c.names, c.summary)
		}
	}
}
