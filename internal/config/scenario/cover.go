package scenario

// Cover is the dummy traffic.
type Cover struct {
	Sender, Network Dummies
	Stream          Dummies   // the rates of the slots
	Constant        bool      // they are evenly spaced
	MixRates        []float64 // one for all mixes, or one for each layer
	Returns         bool
}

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
			d.Key = s.where(key)
			d.Rates = s.rates(key)
		}
		return d
	}
	c := &Cover{Sender: read("sender"), Network: read("network")}
	if s.has("stream") {
		c.Stream = Dummies{Key: s.where("stream"), Rates: s.rates("stream")}
		if s.scenario.Traffic.RoundMessages > 0 {
			s.fault("stream", "a stream needs time, which threshold rounds do not keep; remove this key or traffic.round_messages")
		}
	}
	if s.has("stream_kind") {
		c.Constant = s.choice("stream_kind", []string{"poisson", "constant"}, required) == "constant"
		if c.Stream.Key == "" {
			s.fault("stream_kind", "there is no stream; set cover.stream to its rate, or remove this key")
		}
	}
	if s.has("mix_rate") {
		c.MixRates = s.rates("mix_rate")
	}
	c.Returns = s.flag("returns")
	if c.Returns && c.Sender.Key == "" && c.Stream.Key == "" {
		s.fault("returns", "the senders have no dummies to get back; set sender_rate, sender_ratio or stream, or remove this key")
	}
	if len(s.in.Fields) == 0 {
		s.fault("", "the table is empty; set sender_ratio, sender_rate, network_ratio, network_rate, stream or mix_rate, or remove it")
	}
	return c
}
