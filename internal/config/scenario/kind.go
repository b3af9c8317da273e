package scenario

import (
	"slices"
	"strings"
)

// kind is one entry in a table of kinds. Its read takes the keys and leaves in
// T all that the kind is: how it is built, sized and shown. So no other package
// needs to know a kind by its name.
type kind[T any] struct {
	name string
	keys string // that it may take, divided by spaces
	read func(*section, *T)
}

func names[T any](table []kind[T]) []string {
	var all []string
	for _, k := range table {
		all = append(all, k.name)
	}
	return all
}

// readKind reads the key on which the others depend, lets that kind read them,
// and returns its name, or "" on a fault.
func readKind[T any](s *section, table []kind[T], into *T) string {
	s.kind = s.choice("kind", names(table), required)
	s.unsure = s.kind == ""
	for _, k := range table {
		s.foreign = append(s.foreign, strings.Fields(k.keys)...)
	}
	if i := slices.Index(names(table), s.kind); i >= 0 {
		table[i].read(s, into)
	}
	return s.kind
}
