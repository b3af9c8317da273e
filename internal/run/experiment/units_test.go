package experiment

import (
	"reflect"
	"testing"
	"time"

	"mixsim/delay"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

func TestAScenarioInUnitsEqualsItsTwinInRounds(t *testing.T) {
	const line = "bursty traffic.senders=5 trials=1 adversary.estimators=lsda "
	plain := run(t, &Experiment{Model: build(t, line+`rounds=300 traffic.rate=0.7 traffic.burst=6 cover.sender_rate=0.1 objective={kind="geometric",mean=3}`)})
	timed := run(t, &Experiment{Model: build(t, line+`traffic.round=100ms duration=30s traffic.rate=7/s traffic.burst=0.6s cover.sender_rate=1/s objective={kind="geometric",mean=300ms}`)})
	figures := func(r *result.Run) []any {
		return []any{r.Rounds, r.Messages, r.MSE, r.Cover, r.Delay.Measured, r.Convergence}
	}
	if !reflect.DeepEqual(figures(plain), figures(timed)) {
		t.Errorf("got %v, and in rounds %v", figures(timed), figures(plain))
	}
	if plain.Delay.Seconds != nil || timed.Delay.Seconds == nil {
		t.Errorf("the seconds are %v, and in rounds %v", timed.Delay.Seconds, plain.Delay.Seconds)
	}
}

func TestTheDelayInSeconds(t *testing.T) {
	got := new(Totals).inSeconds(model.NewDistribution(delay.PMF{0.25, 0.5, 0.21875, 0.03125}), 100*time.Millisecond, false)
	if want := (result.Seconds{Mean: 0.103125, P50: 0.1, P95: 0.2, P99: 0.3}); *got != want {
		t.Errorf("got %v, want %v", *got, want)
	}
}
