package model

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/core/journey"
	"mixsim/internal/core/part"
	"mixsim/internal/num/sparse"
	"mixsim/internal/wire"
)

// tally counts the packets that pass it as an entry stage, and the calls as an exit stage.
type tally struct {
	name  string
	count int64
}

func (s *tally) Pass(_ int, packets []journey.Packet, _ *rand.PCG) []journey.Packet {
	s.count += int64(len(packets))
	return packets
}
func (s *tally) Deliver(_ int, y []int32) ([]int32, int64) { s.count++; return y, 0 }
func (s *tally) DeliverSparse(_ int, y *sparse.Counts) (*sparse.Counts, int64) {
	return y, 0
}
func (s *tally) Count(counts map[string]int64) { counts[s.name] = s.count }
func (s *tally) Save(w *wire.Writer)           { w.Int(s.count) }
func (s *tally) Load(r *wire.Reader)           { s.count = r.Int() }

func TestStagesRunInTheirPlaceAndSurviveACheckpoint(t *testing.T) {
	s := scenariotest.Checked(t, "single cover.sender_rate=1")
	s.Parts = []part.Part{
		{Name: "after", Entry: func(part.Trial) journey.Stage { return &tally{name: "after"} }},
		{Name: "before", BeforeCover: true, Entry: func(part.Trial) journey.Stage { return &tally{name: "before"} }},
		{Name: "exit", Exit: func(part.Trial) journey.ExitStage { return &tally{name: "exit"} }},
	}
	m, err := Build(s, new(Cache))
	if err != nil {
		t.Fatal(err)
	}
	first, second := m.Simulate(0, nil), m.Simulate(0, nil)
	var saved bytes.Buffer
	first.Deliver(0, nil)
	for _, err := range []error{first.Run(t.Context(), 20), first.Save(&saved), second.Load(&saved, Layout)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	o := second.Conclude()
	if o.Dummies == 0 || o.Counts["before"] != o.Sent || o.Counts["after"] != o.Sent+o.Dummies || o.Counts["exit"] != 1 {
		t.Errorf("the stages counted %v of %d messages and %d dummies", o.Counts, o.Sent, o.Dummies)
	}
}
