package setting

import (
	"strings"

	"mixsim/internal/input/text"
)

// Label lists a table's keys with their values, for people.
func (v Value) Label() string {
	var parts []string
	for _, f := range v.Fields {
		parts = append(parts, f.Key+" = "+text.Short(f.Value.Word(), 40))
	}
	return strings.Join(parts, ", ")
}
