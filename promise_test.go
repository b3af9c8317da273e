package mixsim_test

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"mixsim"
)

const promises = "testdata/result.txt"

// listFields adds a line for each field of result.json that a value of the type leads to.
func listFields(lines map[string]bool, owner string, typ reflect.Type) {
	switch typ.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		listFields(lines, owner, typ.Elem())
	case reflect.Struct:
		if typ.Name() != "" {
			owner = typ.Name()
		}
		for field := range typ.Fields() {
			if !field.IsExported() || field.Tag.Get("json") == "-" {
				continue
			}
			written, _, _ := strings.Cut(field.Type.String(), " {")
			line := owner + "." + field.Name + " " + written
			listed := lines[line] // a note may hold another
			if lines[line] = true; field.Name != "Scenario" && !listed {
				listFields(lines, owner+"."+field.Name, field.Type)
			}
		}
	}
}

// The fields of Result are declared in an internal package, where .ci/api does not see them change.
func TestResultKeepsItsFields(t *testing.T) {
	stored, err := os.ReadFile(promises)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.Split(strings.TrimSpace(string(stored)), "\n")
	fields := map[string]bool{}
	listFields(fields, "", reflect.TypeFor[mixsim.Result]())
	for _, line := range promised {
		if !fields[line] {
			t.Errorf("programs rely on the field %q, which is gone or has changed", line)
		}
	}
	for line := range fields {
		if !slices.Contains(promised, line) {
			t.Errorf("a new field is a promise for ever; if it is meant, add to %s: %s", promises, line)
		}
	}
}
