package scenario

import (
	"slices"

	"mixsim/delay"
	"mixsim/internal/config/setting"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/num/signal"
)

// Traffic says who sends when.
type Traffic struct {
	Kind          string
	Senders       int       // 0 for all of a trace
	Rates         []float64 // by sender
	Burst, Duty   float64
	RoundMessages int // 0 for timed rounds

	File    string
	Options trace.Options
	Cut     trace.Cut // without Rounds
}

var anyRate = span{0, MaxLoad, false}

func (t *Traffic) read(s *section) {
	t.Kind = s.kindOf([]string{"poisson", "bursty", "trace"}, required,
		"senders rate burst duty round_messages file round start columns separator time_unit date_order skip_bad_rows")
	if t.Kind == "trace" {
		t.readTrace(s)
		return
	}
	if t.Kind == "" {
		return
	}
	senders := required
	if n := len(s.in.Get("rate").List); n > 0 {
		senders = setting.OfInt(n)
	}
	t.Senders = s.whole("senders", 1, MaxSenders, senders)
	if s.has("round_messages") {
		t.RoundMessages = s.whole("round_messages", 1, MaxLoad, required)
	}
	if t.Rates = []float64{1}; s.has("rate") || t.RoundMessages == 0 {
		t.Rates = s.reals("rate", anyRate, true)
	}
	if t.Duty = 1; t.Kind == "bursty" {
		t.Burst, _ = s.real("burst", span{1, delay.MaxRounds, false}, required)
		var ok bool
		if t.Duty, ok = s.real("duty", span{1e-6, 1, false}, setting.OfFloat(0.25)); ok && t.Duty > t.Burst/(t.Burst+1) {
			s.fault("duty", "pauses would last less than a round; use at most %.4g, or longer bursts", t.Burst/(t.Burst+1))
		}
	}
	if t.Rates == nil || t.Senders == 0 {
		return
	}
	if s.in.Get("rate").Kind != setting.List {
		t.Rates = slices.Repeat(t.Rates, t.Senders)
	}
	switch load := signal.Sum(t.Rates); {
	case len(t.Rates) != t.Senders:
		s.fault("rate", "the list has %s for %s; give one for each, or one number for all", text.Counted(len(t.Rates), "rate"), text.Counted(t.Senders, "sender"))
	case load < 1e-9:
		s.fault("rate", "nobody sends; give a sender a rate above 1e-9")
	case load/t.Duty > MaxLoad:
		s.fault("rate", "the senders could put %.3g messages in a round, past the limit of %s; lower the rate, or use shorter rounds", load/t.Duty, text.Count(MaxLoad))
	case t.Kind == "bursty" && float64(t.RoundMessages*t.Senders)/load > MaxLoad:
		s.fault("rate", "these senders take %.3g steps to fill one round, which is past the limit; raise the rate", float64(t.RoundMessages)/load)
	}
}

func (t *Traffic) readTrace(s *section) {
	t.File = s.dataFile("file")
	switch s.either("round", "round_messages") {
	case "round":
		var err error
		if length := s.text("round", required, `a length of time such as "4h"`); length != "" {
			if t.Cut.Round, err = trace.ParseDuration(length); err != nil {
				s.fault("round", "%s %v", text.Quote(length), err)
			}
		}
	case "round_messages":
		t.RoundMessages = s.whole("round_messages", 1, MaxLoad, required)
	default:
		s.lack("round", "give a length such as \"4h\", or round_messages; `mixsim trace FILE` suggests one")
	}
	if s.has("senders") {
		t.Senders = s.whole("senders", 1, MaxSenders, required)
	}
	if s.has("start") {
		v, _ := s.take("start", required, "")
		if t.Cut.Start = v.Word(); !v.Number() && (v.Kind != setting.Text || v.Text == "") {
			s.wrong("start", v, "a date such as 2004-05-01, or a time as the trace writes it")
		}
	}
	t.Cut.Messages, t.Cut.Senders = t.RoundMessages, t.Senders
	t.Options = readTraceOptions(s)
}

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
	if s.has("separator") {
		name := s.choice("separator", table.SeparatorNames, required)
		if i := slices.Index(table.SeparatorNames, name); i >= 0 {
			o.Separator = table.Separators[i]
		}
	}
	if s.has("time_unit") {
		o.TimeUnit = s.choice("time_unit", trace.TimeUnits, required)
	}
	if s.has("date_order") {
		o.DateOrder = s.choice("date_order", trace.DateOrders, required)
	}
	if s.has("skip_bad_rows") {
		v, _ := s.take("skip_bad_rows", required, "")
		if o.SkipBadRows = v.Int == 1; v.Kind != setting.Bool {
			s.wrong("skip_bad_rows", v, "true or false")
		}
	}
	return o
}

// Profiles says who writes to whom.
type Profiles struct {
	Kind               string
	Receivers, Friends int
	File               string
}

func (p *Profiles) read(s *section, traffic string) {
	switch p.Kind = s.kindOf([]string{"zipf", "uniform", "matrix", "trace"}, required, "receivers friends file"); p.Kind {
	case "zipf", "uniform":
		p.Receivers = s.whole("receivers", 1, MaxReceivers, required)
		friends := required
		if p.Kind == "uniform" {
			friends = setting.OfInt(max(1, p.Receivers))
		}
		if p.Friends = s.whole("friends", 1, MaxReceivers, friends); p.Friends > p.Receivers && p.Receivers > 0 {
			s.fault("friends", "%d friends cannot be found among %s; use fewer friends, or more receivers", p.Friends, text.Counted(p.Receivers, "receiver"))
		}
	case "matrix":
		p.File = s.dataFile("file")
	case "trace":
		if traffic != "trace" && traffic != "" {
			s.fault("kind", "%s traffic has no real recipients; use zipf, uniform or matrix, or traffic from a trace", traffic)
		}
	}
}

// Cover is the dummy traffic.
type Cover struct{ Sender, Network Dummies }

// Dummies is one kind of cover: a multiple of each user's real rate, or rates.
type Dummies struct {
	Key   string // that set it; "" for none
	Ratio float64
	Rates []float64 // one for all users, or one for each
}

func readCover(s *section) *Cover {
	read := func(who string) (d Dummies) {
		switch key := s.either(who+"_ratio", who+"_rate"); key {
		case "":
			return d
		case who + "_ratio":
			d.Key = s.where(key)
			d.Ratio, _ = s.real(key, span{0, 1e6, false}, required)
		default:
			d.Key, d.Rates = s.where(key), s.reals(key, anyRate, true)
		}
		return d
	}
	c := &Cover{read("sender"), read("network")}
	if len(s.in.Fields) == 0 {
		s.fault("", "the table is empty; set sender_ratio, sender_rate, network_ratio or network_rate, or remove it")
	}
	return c
}
