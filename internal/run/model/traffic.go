package model

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"mixsim/adversary"
	"mixsim/internal/config/scenario"
	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/sim"
	"mixsim/traffic"
)

// Recording is the observed part of a trace.
type Recording struct {
	*trace.Window
	Rows, Skipped int // of the whole file
	EmptyRounds   int
	peak          int // messages in the fullest round
	replay        *traffic.Replay
}

func numbered(n int) []string {
	labels := make([]string, n)
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	return labels
}

func (m *Model) findSenders() error {
	t := m.Traffic
	if t.Kind != "trace" {
		if m.Senders, m.Rates = numbered(t.Senders), t.Rates; t.RoundMessages > 0 {
			m.Rates = m.pattern(0).Rates()
		}
		return nil
	}
	source := fmt.Sprintf("%q %v", t.File, t.Options)
	file, err := remember(m.cache, source, func() (*trace.Trace, error) { return trace.Load(t.File, t.Options) })
	if err != nil {
		return err
	}
	if m.Profiles.Kind == "trace" && !file.HasReceivers {
		return m.fault("profiles.kind", "no column of %s is known to hold the recipients; use zipf, uniform or matrix profiles, or set traffic.columns", t.File)
	}
	t.Cut.Rounds = m.Rounds
	m.Recording, err = remember(m.cache, fmt.Sprint(source, t.Cut), func() (*Recording, error) { return record(file, t.Cut) })
	if bad, ok := errors.AsType[*trace.KeyError](err); ok {
		return m.fault(bad.Key, "%s", bad.Text)
	}
	r := m.Recording
	m.Rounds, m.Senders, m.Rates, m.Hashes["traffic"] = r.Rounds, r.Senders, r.replay.Rates(), file.Hash
	m.Warnings = slices.Concat(m.Warnings, file.Warnings, r.Warnings)
	if 2*r.EmptyRounds > r.Rounds {
		m.warn("Most observed rounds are empty (%s of %s). The trace may have long gaps or stray early rows: see `mixsim trace`, then set traffic.start or use longer rounds.", text.Count(r.EmptyRounds), text.Count(r.Rounds))
	}
	if len(m.Senders) > scenario.MaxSenders {
		return m.fault("traffic.senders", "the trace has %s, past the limit of %s; set this key to keep the most active", text.Counted(len(m.Senders), "sender"), text.Count(scenario.MaxSenders))
	}
	return nil
}

func record(file *trace.Trace, cut trace.Cut) (*Recording, error) {
	w, err := file.Window(cut)
	if err != nil {
		return nil, err
	}
	r := &Recording{Window: w, Rows: file.Rows, Skipped: file.Skipped, EmptyRounds: w.Rounds}
	r.replay = traffic.NewReplay(w.Events, w.Rounds, len(w.Senders), len(w.Receivers))
	first := 0 // of the events of one round; the replay has sorted them
	for k, e := range w.Events {
		if k == 0 || e.Round != w.Events[k-1].Round {
			first, r.EmptyRounds = k, r.EmptyRounds-1
		}
		r.peak = max(r.peak, k+1-first)
	}
	return r, nil
}

func (m *Model) matrix() (*table.Matrix, error) {
	return remember(m.cache, m.Profiles.File, func() (*table.Matrix, error) {
		lines, err := text.Open(m.Profiles.File)
		if err != nil {
			return nil, err
		}
		defer lines.Close()
		return table.ReadMatrix(lines)
	})
}

func (m *Model) findReceivers() error {
	switch m.Profiles.Kind {
	case "trace":
		m.Receivers = m.Recording.Receivers
	case "matrix":
		file, err := m.matrix()
		if err != nil {
			return err
		}
		m.Receivers, m.Hashes["profiles"] = file.Receivers, file.Hash
		for _, warning := range file.Warnings {
			m.warn("%s: %s", filepath.Base(m.Profiles.File), warning)
		}
	default:
		m.Receivers = numbered(m.Profiles.Receivers)
	}
	if len(m.Receivers) > scenario.MaxReceivers {
		return m.fault("profiles", "%s are past the limit of %s; keep fewer", text.Counted(len(m.Receivers), "receiver"), text.Count(scenario.MaxReceivers))
	}
	return nil
}

func (m *Model) drawProfiles() (err error) {
	n, p, seed := len(m.Senders), m.Profiles, rng.Derive(uint64(m.Seed), "profiles", 0)
	switch p.Kind {
	case "zipf":
		m.Truth = traffic.Zipf(n, p.Receivers, p.Friends, seed)
	case "uniform":
		m.Truth = traffic.Uniform(n, p.Receivers, p.Friends, seed)
	case "trace":
		m.Truth = m.Recording.replay.Profiles()
	default:
		if m.Truth, err = m.matchMatrix(); err != nil {
			return err
		}
	}
	m.Sharpness = adversary.Sharpness(m.Truth)
	return nil
}

// matchMatrix gives each sender a row: by label for a trace, else by position.
func (m *Model) matchMatrix() (*traffic.Profiles, error) {
	file, _ := m.matrix() // findReceivers has read it
	rows, path := file.Rows, m.Profiles.File
	switch {
	case m.Recording != nil && file.Senders != nil:
		byLabel := map[string]table.Profile{}
		for i, label := range file.Senders {
			byLabel[label] = file.Rows[i]
		}
		rows = nil
		for _, label := range m.Senders {
			row, ok := byLabel[label]
			if rows = append(rows, row); !ok {
				return nil, fault.New(path, "", "no row is labelled %s, who sends in the trace; add one, or drop the labels to match rows by the senders' activity", text.Quote(label))
			}
		}
	case len(rows) != len(m.Senders):
		return nil, fault.New(path, "", "the file has %s, from line %d on, for %s; give each sender one row", text.Counted(len(rows), "profile"), rows[0].Line, text.Counted(len(m.Senders), "sender"))
	case file.Senders != nil:
		m.Senders = file.Senders
	case m.Recording != nil:
		m.warn("The profiles have no labels, so their rows go to the trace's senders from the most active down.")
	}
	for i, row := range rows {
		if len(row.Values) == 0 && m.Rates[i] > 0 {
			return nil, fault.AtLine(path, row.Line, "the probabilities sum to 0, not 1; give this sender a contact")
		}
	}
	return traffic.FromRows(len(rows), len(m.Receivers), func(i int, weights []float64) {
		for k, j := range rows[i].Columns {
			weights[j] = rows[i].Values[k]
		}
	}), nil
}

func (m *Model) addCover() (err error) {
	if m.Cover == nil {
		return nil
	}
	received := make([]float64, len(m.Receivers))
	for i, rate := range m.Rates {
		m.Truth.DoRowNonZero(i, func(_, j int, p float64) { received[j] += rate * p })
	}
	if m.SenderDummies, err = m.dummyRates(m.Cover.Sender, m.Rates, "sender"); err == nil {
		m.NetworkDummies, err = m.dummyRates(m.Cover.Network, received, "receiver")
	}
	return err
}

func (m *Model) dummyRates(d scenario.Dummies, real []float64, user string) ([]float64, error) {
	rates := d.Rates
	switch len(rates) {
	case 0:
		for _, rate := range real {
			rates = append(rates, d.Ratio*rate)
		}
	case 1:
		rates = slices.Repeat(rates, len(real))
	case len(real):
	default:
		return nil, m.fault(d.Key, "the list has %s for %s; give one for each, or one number for all", text.Counted(len(rates), "rate"), text.Counted(len(real), user))
	}
	if load := signal.Sum(rates); load > scenario.MaxLoad {
		return nil, m.fault(d.Key, "%.3g dummies in a round are past the limit of %s; send fewer", load, text.Count(scenario.MaxLoad))
	} else if load == 0 {
		return nil, nil
	}
	return rates, nil
}

// Stream returns the seed of one purpose in one trial. The pilot run is trial -1.
func (m *Model) Stream(purpose string, trial int) uint64 {
	return rng.Derive(uint64(m.Seed), purpose, trial)
}

func (m *Model) pattern(trial int) traffic.Pattern {
	if m.Recording != nil {
		return m.Recording.replay
	}
	t, seed := m.Traffic, m.Stream("traffic", trial)
	var p traffic.Pattern
	if t.Kind == "bursty" {
		p = traffic.Bursty(t.Rates, t.Burst, t.Duty, seed)
	} else {
		p = traffic.Poisson(t.Rates, seed)
	}
	if t.RoundMessages > 0 {
		p = traffic.Threshold(p, t.RoundMessages, seed)
	}
	return p
}

// Source returns a trial's traffic, which does not depend on the network.
func (m *Model) Source(trial int) sim.Source {
	seed := m.Stream("traffic", trial)
	source := traffic.New(m.pattern(trial), m.Truth, seed)
	if m.Profiles.Kind == "trace" {
		source = m.Recording.replay
	}
	if m.SenderDummies != nil {
		source = traffic.Covered(source, m.SenderDummies, seed)
	}
	return source
}

// Load returns the mean number of messages that enter in a round, dummies included.
func (m *Model) Load() float64 { return signal.Sum(m.Rates) + signal.Sum(m.SenderDummies) }
