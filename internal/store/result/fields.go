package result

import (
	"reflect"
	"strings"
)

// Fields lists the dotted names of the single numbers that a Run may have. Where those go by estimator, it takes some names.
func Fields(estimators []string) []string { return fieldsOf(reflect.TypeFor[Run](), "", estimators) }

func fieldsOf(t reflect.Type, name string, keys []string) (all []string) {
	const deepest = 4 // a verdict holds another
	switch kind := t.Kind(); {
	case strings.Count(name, ".") > deepest:
	case kind == reflect.Pointer:
		return fieldsOf(t.Elem(), name, keys)
	case kind == reflect.Map:
		for _, key := range keys {
			all = append(all, fieldsOf(t.Elem(), name+"."+key, keys)...)
		}
	case kind == reflect.Struct:
		for f := range t.Fields() {
			if tag, _, _ := strings.Cut(f.Tag.Get("json"), ","); f.Anonymous && tag == "" {
				all = append(all, fieldsOf(f.Type, name, keys)...)
			} else if tag != "" && tag != "-" {
				all = append(all, fieldsOf(f.Type, name+"."+tag, keys)...)
			}
		}
	case kind == reflect.Int || kind == reflect.Int64 || kind == reflect.Float64:
		return []string{strings.TrimPrefix(name, ".")}
	}
	return all
}
