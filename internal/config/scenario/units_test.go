package scenario

import (
	"slices"
	"strings"
	"testing"

	"mixsim/internal/fault"
)

func TestUnitsConvertExactly(t *testing.T) {
	s, err := check(t, "single", "traffic.round=100ms", "duration=1h", "traffic.senders=3", "traffic.rate=[1/s, 3/10m, 2]",
		`objective={kind="long-term-sharp",mean=300ms}`, "cover.sender_rate=7/s", `topology={kind="single",delay={kind="uniform",min=0ms,max=0.1s}}`)
	if err != nil {
		t.Fatal(err)
	}
	got := slices.Concat([]float64{float64(s.Rounds), s.Objective.Mean}, s.Traffic.Rates, s.Cover.Sender.Rates, s.Topology.Delays[0].PMF)
	if want := []float64{36000, 3, 0.1, 0.0005, 2, 0.7, 0.5, 0.5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if s.Resolved.Get("duration").Text != "1h" || s.Resolved.Get("rounds").Number() {
		t.Errorf("resolved to %v", s.Resolved)
	}
}

func TestEachMistakeInUnitsGivesOneFault(t *testing.T) {
	for _, c := range [][3]string{
		{"single", "duration=1h", `duration: "1h" needs a round's length; set traffic.round`},
		{"single", "traffic.rate=5/s", `traffic.rate: "5/s" needs a round's length`},
		{"single", "traffic.round=1s duration=2500ms", `is 2.5 rounds of 1s, and must be a whole number of them; use "2s" or "3s"`},
		{"single", "traffic.round=1s duration=1ms", `the nearest is "1s"`},
		{"single", "traffic.round=1s duration=1h rounds=5", "exclude each other"},
		{"single", "traffic.round=1s objective.mean=5/s", `or a time such as "15ms"`},
		{"single", "traffic.round=1s traffic.rate=5s", `or a rate such as "55/s"`},
		{"single", "traffic.round=1s traffic.rate=1,000/s", `or a rate such as "55/s"`},
		{"single", "traffic.round=1s traffic.rate=-1/s", "is -1 messages in a round"},
		{"single", `traffic.round=1s objective={kind="uniform",min=1s,max=1500ms}`, `objective.max: "1500ms" is 1.5 rounds`},
		{"single", "traffic.round=soon duration=1h", `traffic.round: "soon" is not a length of time`},
		{"threshold", "traffic.round=1s", "traffic.round: threshold rounds end after"},
		{"threshold", "duration=1h", "which threshold rounds do not have"},
		{"feedback", "traffic.round=1m topology.node.coin.routes.2.latency=90s", `use "1m" or "2m"`},
	} {
		_, err := check(t, c[0], strings.Fields(c[1])...)
		if !fault.Is(err) || !strings.Contains(err.Error(), c[2]) || len(fault.Split(err)) > 1 {
			t.Errorf("%s: got %v, want %q", c[1], err, c[2])
		}
	}
}
