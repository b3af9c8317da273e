package main

import (
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/formats/dot"

	"mixsim/internal/stattest"
)

var hostile = []string{"<script>alert(1)</script>", "=1+1", `a"b,c`, "$(touch x)"}

// writeHostile makes a scenario whose name, nodes and senders are all hostile.
func writeHostile(t *testing.T, dir, name string) {
	var trace strings.Builder
	w := csv.NewWriter(&trace)
	w.Write([]string{"from", "to", "time"})
	for i := range 400 {
		w.Write([]string{hostile[i*i%7%4], hostile[i%4], fmt.Sprint(1_700_000_000 + i*i%1009)})
		w.Write([]string{hostile[i%4], hostile[i%3], fmt.Sprint(1_700_000_000 + i*i%997)})
	}
	w.Flush()
	scenario := fmt.Sprintf("name = %q\ntraffic = { kind = 'trace', file = 'mail.csv', round = '10s' }\n[topology]\nkind = 'graph'\nentry = %q\n", name, hostile[0])
	for i, node := range hostile {
		scenario += fmt.Sprintf("[[topology.node]]\nname = %q\nkind = 'mix'\ndelay = { kind = 'uniform', min = 0, max = %d }\nto = %q\n", node, i, append(hostile[1:], "exit")[i])
	}
	if os.WriteFile(filepath.Join(dir, "mail.csv"), []byte(trace.String()), 0o666) != nil || os.WriteFile(filepath.Join(dir, "s.toml"), []byte(scenario), 0o666) != nil {
		t.Fatal("cannot write the scenario")
	}
}

// staysText parses every figure and table of a folder, and returns the cells.
func staysText(t *testing.T, dir string) (texts []string) {
	tables, _ := filepath.Glob(filepath.Join(dir, "*.csv"))
	figures, _ := filepath.Glob(filepath.Join(dir, "figures/*"))
	for _, path := range append(tables, figures...) {
		var err error
		switch content := read(t, path); filepath.Ext(path) {
		case ".dot":
			_, err = dot.ParseString(content)
		case ".csv":
			for _, cell := range slices.Concat(readTable(t, path)...) {
				if _, word := strconv.ParseFloat(cell, 64); word != nil && strings.IndexAny(cell, "=+-@") == 0 {
					t.Errorf("a spreadsheet would evaluate %q in %s", cell, path)
				}
				texts = append(texts, strings.TrimPrefix(cell, "'"))
			}
		case ".svg":
			var token xml.Token
			for d := xml.NewDecoder(strings.NewReader(content)); err == nil; token, err = d.Token() {
				if e, ok := token.(xml.StartElement); ok && e.Name.Local == "script" {
					t.Errorf("%s has a script", path)
				}
			}
		}
		if err != nil && err != io.EOF {
			t.Errorf("%s: %v", path, err)
		}
	}
	return texts
}

func TestNamesStayText(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	dir := t.TempDir()
	for i, name := range hostile {
		writeHostile(t, dir, name)
		mixsim(t, dir, argv(fmt.Sprint("run s.toml --observations --out run", i))...)
	}
	mixsim(t, dir, argv("compare run0 run1 run2 run3 --out compare")...)
	mixsim(t, dir, "sweep", "s.toml", "--out", "sweep", "--vary", "name='"+strings.Join(hostile, "','")+"'", "--vary", "seed=1,2")
	for _, folder := range []string{"run0", "compare", "sweep"} {
		t.Run(folder, func(t *testing.T) {
			cells := staysText(t, filepath.Join(dir, folder))
			for _, name := range hostile {
				if !slices.Contains(cells, name) {
					t.Errorf("no cell holds %s", name)
				}
			}
			shown := ask[[]string](open(t, filepath.Join(dir, folder)), "[...document.querySelectorAll('td')].map((cell) => cell.textContent)")
			for _, name := range hostile {
				if !slices.Contains(shown, name) {
					t.Errorf("the page does not show %s", name)
				}
			}
		})
	}
}
