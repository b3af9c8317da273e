package setting

import (
	"encoding/json"
	"strings"
	"testing"
)

const document = `a = { b = 1 }
node = [{ name = "x.1", p = 1 }, { name = "y", p = 2 }]`

var overrides = map[string]string{
	"a.b=2.5":          "a = { b = 2.5 }",
	"a.b = short-term": `a = { b = "short-term" }`,
	"a.b=4h":           `a = { b = "4h" }`,
	"a.b=1#2":          `a = { b = "1#2" }`,
	`a.b=C:\x=y`:       `a = { b = "C:\\x=y" }`,
	"a.b=2004-05-01":   `a = { b = "2004-05-01" }`,
	`a.c.d=["x", 1e3]`: `a = { b = 1, c = { d = ["x", 1000] } }`,
	`a={kind="fixed"}`: `a = { kind = "fixed" }`,
	"node.y.p=5":       `{ name = "y", p = 5 }`,
	"node.2.p=5":       `{ name = "y", p = 5 }`,
	`node."x.1".p=5`:   `{ name = "x.1", p = 5 }`,
	"a.b":              "write KEY=VALUE",
	"a.b=":             "a value is empty",
	"a.b=[lsda]":       "not valid TOML",
	"a..b=1":           "this is no key",
	"a.b.c=1":          "shorten the key",
	"node.3.p=1":       "a position from 1 to 2",
	"a.b=1\nseed = 2":  `b = "1\u000aseed = 2"`,
}

func override(assignment string) (Value, error) {
	tree, _ := Parse(document)
	f, err := ParseOverride(assignment)
	if err != nil {
		return tree, err
	}
	return tree.Override(f)
}

func TestOverrides(t *testing.T) {
	for assignment, want := range overrides {
		tree, err := override(assignment)
		got := tree.String()
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", assignment, got, want)
		}
	}
}

func TestAxesSplitOutsideQuotesAndBrackets(t *testing.T) {
	axis, err := ParseAxis(`k=1, O'Brien,"a,b",[1,2],{x=1,y=2}`)
	if got, want := axis.Value.String(), `[1, "O'Brien", "a,b", [1, 2], { x = 1, y = 2 }]`; err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	for _, source := range []string{"a = " + strings.Repeat("[", 1e6), strings.Repeat("a.", 1e6) + "a = 1"} {
		if _, err := Parse(source); err == nil || !strings.Contains(err.Error(), "too deeply") {
			t.Errorf("got %v", err)
		}
	}
}

// Whatever --set accepts must survive being stored, as TOML and as JSON.
func FuzzOverride(f *testing.F) {
	for assignment := range overrides {
		f.Add(assignment)
	}
	f.Fuzz(func(t *testing.T, assignment string) {
		if axis, err := ParseAxis(assignment); err == nil && len(axis.Value.List) == 0 {
			t.Fatal("an axis has no value")
		}
		tree, err := override(assignment)
		if err != nil || len(assignment) > maxDepth/2 || strings.Contains(tree.String(), "inf") || strings.Contains(tree.String(), "nan") {
			return // a scenario refuses these numbers
		}
		fromTOML, err := Parse(tree.Document())
		if err != nil || Differences(tree, fromTOML) != nil && !strings.Contains(assignment, "node") {
			t.Fatalf("%s came back as %s, %v", tree, fromTOML, err)
		}
		var fromJSON Value
		data, err := json.Marshal(tree)
		if err != nil || json.Unmarshal(data, &fromJSON) != nil || fromJSON.String() != tree.String() {
			t.Fatalf("%s came back as %s, %v", tree, fromJSON, err)
		}
	})
}
