package main

import (
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/stattest"
)

// manual plays a reader who types the commands of one page in an empty folder.
type manual struct {
	*testing.T
	dir, printed string
	flawless     bool // its commands are a newcomer's first
}

func (m *manual) shell(block string) {
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", "")) {
		line = strings.TrimSpace(line)
		if address, ok := strings.CutPrefix(line, "curl -O "); ok { // the tests have no network
			m.save(path.Base(address), read(m.T, shared(m.T, "traces/"+strings.TrimSuffix(path.Base(address), ".gz"))))
		}
		if !strings.Contains(line, "mixsim ") || strings.HasPrefix(line, "go ") {
			continue
		}
		if strings.Contains(line, "--slurm") { // the cluster has its own test
			line += " --help"
		}
		_, err := exec.LookPath("bash")
		need(m.T, "bash", err)
		c := exec.Command("bash", "-c", line)
		c.Dir = m.dir
		out, err := c.CombinedOutput()
		if m.printed = strings.Join(strings.Fields(string(out)), " "); err != nil {
			m.Fatalf("%s: %v\n%s", line, err, out)
		}
		if m.flawless && !strings.Contains(line, "--verbose") && !strings.Contains(line, "mixsim examples") {
			firstScreen(m.T, line, string(out))
		}
	}
}

// firstScreen requires a summary that fits a terminal, and that has nothing to warn of. It skips the log's lines.
func firstScreen(t *testing.T, command, printed string) {
	t.Helper()
	printed = regexp.MustCompile(`(?m)^\d\d:\d\d:\d\d\tINFO.*\n`).ReplaceAllString(printed, "")
	if strings.Count(printed, "\n") > 30 || regexp.MustCompile(`.{81}|Warning:|WARN`).MatchString(printed) {
		t.Errorf("%s is too long, too wide or warns:\n%s", command, printed)
	}
}

func (m *manual) python(block string) {
	need(m.T, "pandas", exec.Command("/usr/bin/python3", "-c", "import pandas").Run())
	c := exec.Command("/usr/bin/python3", "-c", block)
	c.Dir = m.dir
	out, err := c.CombinedOutput()
	if m.printed = strings.Join(strings.Fields(string(out)), " "); err != nil {
		m.Fatalf("%v\n%s", err, out)
	}
}

func (m *manual) save(name, content string) {
	if err := os.WriteFile(filepath.Join(m.dir, name), []byte(content), 0o666); err != nil {
		m.Fatal(err)
	}
}

// toml checks a scenario that a comment names, or else tables within an example.
func (m *manual) toml(block string) {
	if name := regexp.MustCompile(`^# (\S+\.toml)\n`).FindStringSubmatch(block); name != nil {
		m.save(name[1], block)
		mixsim(m.T, m.dir, "check", name[1])
		return
	}
	tables, err := setting.Parse(block)
	if err != nil {
		m.Fatal(err)
	}
	args := argv("check example:single")
	for _, f := range tables.Fields {
		args = append(args, "--set", f.Key+"="+f.Value.String())
	}
	mixsim(m.T, m.dir, args...)
}

// output requires that the last command printed a block's lines. It skips the
// errors under a designed delay, whose draws can differ on other processors.
func (m *manual) output(block string) {
	for line := range strings.Lines(block) {
		fields := strings.Fields(line)
		if len(fields) > 0 && slices.Contains(scenario.BudgetDelays()[1:], fields[0]) {
			fields = fields[:3]
		}
		if !strings.Contains(m.printed, strings.Join(fields, " ")) {
			m.Errorf("%q is not in\n%s", line, m.printed)
		}
	}
}

func (m *manual) json(block string) {
	if !json.Valid([]byte(block)) {
		m.Errorf("this is not JSON:\n%s", block)
	}
}

var (
	firstPages = []string{"../../README.md", "../../docs/tutorial.md"}
	blocks     = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")
)

// TestTheManualWorks holds the blocks against the program, and this holds the prose against the blocks.
func TestEveryQuotedFigureHasASource(t *testing.T) {
	number := regexp.MustCompile(`\d+(?:[.,]\d+)*`)
	noFigures := regexp.MustCompile("(?m)`[^`]*`|\\]\\([^)]*\\)|^(#|- .*\\?$).*|(Carley,|ICASSP) \\d+|(command or|two EPYC) \\w+")
	spelt := map[string]string{"two": "2", "three": "3", "four": "4", "five": "5", "six": "6", "seven": "7", "eight": "8", "nine": "9", "ten": "10"}
	elsewhere := map[string]string{"# mixsim": "go.mod", "Limits": "docs/performance.md", "Speed": "docs/performance.md"}
	for _, page := range firstPages {
		files := ""
		for section := range strings.SplitSeq(read(t, page), "\n## ") {
			title, prose, _ := strings.Cut(section, "\n")
			sources := ""
			if file := elsewhere[title]; file != "" {
				sources = strings.ReplaceAll(read(t, "../..", file), ".0\n", "\n") // go.mod has a patch number
			}
			for _, block := range blocks.FindAllStringSubmatch(prose, -1) {
				if sources += block[2]; block[1] == "toml" {
					files += block[2]
				}
			}
			for _, e := range scenario.Examples() {
				if strings.Contains(sources, "example:"+e.Name) {
					sources += e.Text
				}
			}
			inDigits := func(s string) []string {
				return number.FindAllString(regexp.MustCompile(`\w+`).ReplaceAllStringFunc(s, func(w string) string { return cmp.Or(spelt[strings.ToLower(w)], w) }), -1)
			}
			known := inDigits(sources + files)
			for _, figure := range inDigits(noFigures.ReplaceAllString(blocks.ReplaceAllString(prose, ""), "")) {
				if !slices.Contains(known, figure) {
					t.Errorf("%s quotes %s under %q, and nothing there shows it", page, figure, title)
				}
			}
		}
	}
}

func TestTheManualWorks(t *testing.T) {
	stattest.Slow(t)
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range append(pages, "../../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			m, content := &manual{T: t, dir: t.TempDir(), flawless: slices.Contains(firstPages, page)}, read(t, page)
			prose := regexp.MustCompile("(?s)```go\n.*?```").ReplaceAllString(content, "") // a generic function looks like a link
			for _, link := range regexp.MustCompile(`\]\(([^)#:]+)(?:#([^)]+))?\)`).FindAllStringSubmatch(prose, -1) {
				target := strings.ToLower(read(t, filepath.Dir(page), link[1]))
				if link[2] != "" && !strings.Contains(target, "# "+strings.ReplaceAll(link[2], "-", " ")+"\n") {
					t.Errorf("%s has no heading %s", link[1], link[2])
				}
			}
			checks := map[string]func(string){"sh": m.shell, "toml": m.toml, "text": m.output, "go": m.program, "json": m.json, "python": m.python}
			for _, block := range blocks.FindAllStringSubmatch(content, -1) {
				checks[block[1]](block[2])
			}
		})
	}
}

func TestEveryHelpEndsInExamplesThatWork(t *testing.T) {
	stattest.Slow(t)
	names := []string{""}
	for _, c := range new(app).root().Commands() {
		if !c.Hidden {
			names = append(names, c.Name())
		}
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, examples, _ := strings.Cut(mixsim(t, ".", argv(name, "--help")...), "\nExamples:\n")
			if !regexp.MustCompile(`^(  .*mixsim .*\n)+$`).MatchString(examples) {
				t.Fatalf("the help ends in %q", examples)
			}
			(&manual{T: t, dir: t.TempDir()}).shell(examples)
		})
	}
}

func TestEveryExampleRuns(t *testing.T) {
	stattest.Slow(t)
	for _, e := range scenario.Examples() {
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			out := mixsim(t, ".", "run", "example:"+e.Name)
			if !strings.Contains(out, "An adversary who") || !strings.Contains(out, "\nNext:") {
				t.Errorf("no verdict or next step in\n%s", out)
			}
			firstScreen(t, "run", out)
			firstScreen(t, "check", mixsim(t, ".", "check", "example:"+e.Name))
		})
	}
}
