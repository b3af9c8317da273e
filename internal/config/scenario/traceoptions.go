package scenario

import (
	"slices"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/table"
	"mixsim/internal/input/trace"
)

// TraceOptions reads the keys of a [traffic] table that say how to read a trace.
func (f File) TraceOptions() (o trace.Options, faults []error) {
	r := &reader{file: f}
	f.Tree.Kind = setting.Table
	r.within("", f.Tree, func(s *section) {
		s.table("traffic", func(s *section) { o = readTraceOptions(s) })
	})
	return o, r.faults
}

func readTraceOptions(s *section) (o trace.Options) {
	s.table("columns", func(s *section) {
		for role, key := range trace.Roles {
			if s.in.Get(key).Kind == setting.Text {
				o.Columns[role].Name = s.text(key, required, "a column's name or position")
			} else if s.has(key) {
				o.Columns[role].Position = s.whole(key, 1, 1000, required)
			}
		}
	})
	readSeparator(s, &o)
	if s.has("receiver_separator") {
		o.ReceiverSeparator = s.choice("receiver_separator", trace.ReceiverSeparators, required)
	}
	readTimeOptions(s, &o)
	if s.has("skip_bad_rows") {
		v, _ := s.take("skip_bad_rows", required, "")
		o.SkipBadRows = v.Int == 1
		if v.Kind != setting.Bool {
			s.wrong("skip_bad_rows", v, "true or false")
		}
	}
	return o
}

func readSeparator(s *section, o *trace.Options) {
	if !s.has("separator") {
		return
	}
	if i := slices.Index(table.SeparatorNames, s.choice("separator", table.SeparatorNames, required)); i >= 0 {
		o.Separator = table.Separators[i]
	}
}

func readTimeOptions(s *section, o *trace.Options) {
	if s.has("time_unit") {
		o.TimeUnit = s.choice("time_unit", trace.TimeUnits, required)
	}
	if s.has("date_order") {
		o.DateOrder = s.choice("date_order", trace.DateOrders, required)
	}
}
