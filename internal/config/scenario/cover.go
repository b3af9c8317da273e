package scenario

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
			d.Key = s.where(key)
			d.Rates = s.rates(key)
		}
		return d
	}
	c := &Cover{read("sender"), read("network")}
	if len(s.in.Fields) == 0 {
		s.fault("", "the table is empty; set sender_ratio, sender_rate, network_ratio or network_rate, or remove it")
	}
	return c
}
