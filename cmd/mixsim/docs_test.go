package main

import (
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
		if slices.Contains(scenario.BudgetDelays()[1:], fields[0]) {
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

func TestTheManualWorks(t *testing.T) {
	stattest.Slow(t)
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range append(pages, "../../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			m, content := &manual{T: t, dir: t.TempDir()}, read(t, page)
			prose := regexp.MustCompile("(?s)```go\n.*?```").ReplaceAllString(content, "") // a generic function looks like a link
			for _, link := range regexp.MustCompile(`\]\(([^)#:]+)(?:#([^)]+))?\)`).FindAllStringSubmatch(prose, -1) {
				target := strings.ToLower(read(t, filepath.Dir(page), link[1]))
				if link[2] != "" && !strings.Contains(target, "# "+strings.ReplaceAll(link[2], "-", " ")+"\n") {
					t.Errorf("%s has no heading %s", link[1], link[2])
				}
			}
			for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(content, -1) {
				map[string]func(string){"sh": m.shell, "toml": m.toml, "text": m.output, "go": m.program, "json": m.json}[block[1]](block[2])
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
		if out := mixsim(t, ".", argv(`run --set adversary.estimators=["lsda","constrained"] example:`+e.Name)...); !strings.Contains(out, "The strongest adversary") || strings.Contains(out, "converge") {
			t.Errorf("%s:\n%s", e.Name, out)
		}
	}
}
