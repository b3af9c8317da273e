package scenario

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"mixsim/delay"
	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/input/units"
	"mixsim/internal/num/signal"
	"mixsim/traffic"
)

// recorded is the kind of the traffic, and of the profiles, that a trace gives.
const recorded = "trace"

const senderKeys = "senders rate round round_messages"

var trafficKinds = []kind[Traffic]{
	{"poisson", senderKeys, readPoisson},
	{"bursty", senderKeys + " burst duty", readBursty},
	{recorded, "file round round_messages senders start columns separator time_unit date_order skip_bad_rows", readTrace},
}

// Traffic says who sends when: by a Pattern, or as File has it.
type Traffic struct {
	Kind          string
	Senders       int           // 0 for all of a trace
	Packets       int           // of a message
	RoundMessages int           // 0 for timed rounds
	Round         time.Duration // 0 where a round has no length

	// Pattern is in timed rounds. If byMessage, it is drawn message by message.
	Pattern func(seed uint64, byMessage bool) traffic.Pattern
	Rates   []float64 // by sender
	Poisson bool      // as the long-term theory assumes
	Surge   float64   // about the most by which bursts multiply the load, or 0

	File    string
	Options trace.Options
	Cut     trace.Cut // without Rounds
}

var anyRate = span{0, MaxLoad, false}

func (t *Traffic) read(s *section) {
	const mostPackets = 10_000
	t.Kind, t.Packets = readKind(s, trafficKinds, t), 1
	if s.has("packets") {
		t.Packets = max(1, s.whole("packets", 1, mostPackets, required))
	}
	if load := max(signal.Sum(t.Rates), float64(t.RoundMessages)); load <= MaxLoad && load*float64(t.Packets) > MaxLoad {
		s.fault("packets", "%.3g packets in a round are past the limit of %s; send fewer, or use shorter rounds", load*float64(t.Packets), text.Count(MaxLoad))
	}
}

func readPoisson(s *section, t *Traffic) {
	t.readSenders(s)
	t.checkRates(s, 1)
	t.Poisson = true
	t.Pattern = func(seed uint64, byMessage bool) traffic.Pattern {
		if byMessage {
			return traffic.Crowd(t.Rates, seed)
		}
		return traffic.Poisson(t.Rates, seed)
	}
}

func readBursty(s *section, t *Traffic) {
	t.readSenders(s)
	burst, _ := s.rounds("burst", span{1, delay.MaxRounds, false}, required)
	duty, ok := s.real("duty", span{1e-6, 1, false}, setting.OfFloat(0.25))
	if ok && duty > burst/(burst+1) {
		s.fault("duty", "pauses would last less than a round; use at most %.4g, or longer bursts", burst/(burst+1))
	}
	if load := signal.Sum(t.Rates); t.checkRates(s, duty) && float64(t.RoundMessages*t.Senders)/load > MaxLoad {
		s.fault("rate", "these senders take %.3g steps to fill one round, which is past the limit; raise the rate", float64(t.RoundMessages)/load)
	}
	t.Surge = min(1/duty, 1+3*floats.Norm(t.Rates, 2)*math.Sqrt((1-duty)/duty)/signal.Sum(t.Rates))
	t.Pattern = func(seed uint64, byMessage bool) traffic.Pattern {
		if byMessage {
			return traffic.BurstyCrowd(t.Rates, burst, duty, seed)
		}
		return traffic.Bursty(t.Rates, burst, duty, seed)
	}
}

func (t *Traffic) readSenders(s *section) {
	senders := required
	if n := len(s.in.Get("rate").List); n > 0 {
		senders = setting.OfInt(n)
	}
	t.Senders = s.whole("senders", 1, MaxSenders, senders)
	if s.has("round_messages") {
		t.RoundMessages = s.whole("round_messages", 1, MaxLoad, required)
	}
	if s.has("round") && t.RoundMessages > 0 && s.in.Get("kind").Overrides && !s.in.Get("round").Overrides {
		s.displace("round", "kind") // it was a trace's
	} else if s.has("round") {
		t.readRound(s)
	}
	if t.Round > 0 && t.RoundMessages > 0 {
		s.fault("round", "threshold rounds end after round_messages messages, so they have no length; remove one of the two keys")
	}
	t.Rates = []float64{1}
	if s.has("rate") || t.RoundMessages == 0 {
		t.Rates = s.rates("rate")
	}
	if s.in.Get("rate").Kind != setting.List {
		t.Rates = slices.Repeat(t.Rates, t.Senders)
	}
}

func (t *Traffic) readRound(s *section) {
	length := s.text("round", required, `a length of time such as "4h"`)
	round, err := units.ParseDuration(length)
	if length != "" && err != nil {
		s.fault("round", "%s %v", text.Quote(length), err)
	}
	t.Round = round
}

// checkRates reports whether the rates suit senders who are on for a share duty of the time.
func (t *Traffic) checkRates(s *section, duty float64) bool {
	switch load := signal.Sum(t.Rates); {
	case len(t.Rates) == 0 || t.Senders == 0: // their keys have a fault
	case len(t.Rates) != t.Senders:
		s.fault("rate", "the list has %s for %s; give one for each, or one number for all", text.Counted(len(t.Rates), "rate"), text.Counted(t.Senders, "sender"))
	case load < 1e-9:
		s.fault("rate", "nobody sends; give a sender a rate above 1e-9")
	case load/duty > MaxLoad:
		s.fault("rate", "the senders could put %.3g messages in a round, past the limit of %s; lower the rate, or use shorter rounds", load/duty, text.Count(MaxLoad))
	default:
		return true
	}
	return false
}

func readTrace(s *section, t *Traffic) {
	t.File = s.dataFile("file")
	switch s.either("round", "round_messages") {
	case "round":
		t.readRound(s)
		t.Cut.Round = t.Round
		t.Cut.Timed = s.continuous()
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
		t.Cut.Start = v.Word()
		if !v.Number() && (v.Kind != setting.Text || v.Text == "") {
			s.wrong("start", v, "a date such as 2004-05-01, or a time as the trace writes it")
		}
	}
	t.Cut.Messages, t.Cut.Senders = t.RoundMessages, t.Senders
	t.Options = readTraceOptions(s)
}
