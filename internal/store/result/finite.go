package result

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"mixsim/internal/note"
)

// Finite reports whether JSON can hold a number.
func Finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// NullNonFinite clears each optional figure that JSON cannot hold from the
// document that it is pointed to, and returns a note that names them, or none.
func NullNonFinite(document any) note.List {
	fields := nullNonFinite(reflect.ValueOf(document), "")
	if fields == nil {
		return nil
	}
	slices.Sort(fields)
	return note.List{note.NotFinite.Of(slices.Compact(fields)...)}
}

func nullNonFinite(v reflect.Value, path string) (fields []string) {
	switch v.Kind() {
	case reflect.Pointer:
		if figure := v.Elem(); figure.Kind() != reflect.Float64 {
			return nullNonFinite(figure, path)
		} else if !Finite(figure.Float()) {
			v.SetZero()
			return []string{path}
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			fields = append(fields, nullNonFinite(value, strings.Trim(path+"."+name, "."))...)
		}
	case reflect.Slice:
		for i := range v.Len() {
			fields = append(fields, nullNonFinite(v.Index(i), path)...)
		}
	}
	return fields
}
