package progress

import (
	"bytes"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

func TestTheSpeedCountsOnlyWorkSinceTheStart(t *testing.T) {
	for _, c := range []struct {
		work Work
		now  State
		want string
	}{
		{Work{Unit: "runs", Total: 2}, State{Share: 0.2}, "0 of 2 runs, 20% of the work, about 40s left"},
		{Work{Unit: "runs", From: State{Share: 0.25}, Total: 2}, State{Done: 1, Share: 0.5}, "1 of 2 runs, 50% of the work, about 20s left"},
		{Work{Unit: "runs", From: State{Done: 3}, Total: 5, Open: true}, State{Done: 3}, "3 of 5 runs, 0% of the work; more may follow"},
		{Work{Unit: "rounds", Messages: 25000}, State{Done: 1000, Share: 0.5}, "1,000 rounds, 2.5 M messages/s, 50% of the work, about 10s left"},
		{Work{Unit: "rounds"}, State{Share: 1e-12, Doing: "ending"}, "ending, 0% of the work, about 277777h46m40s left"}, // capped, not overflowed
	} {
		if got := c.work.describe(c.now, 10*time.Second); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestWithoutATerminalItLogsUntilStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // whose clock is simulated
		core, logs := observer.New(zap.InfoLevel)
		var stderr bytes.Buffer
		m := Start(&stderr, zap.New(core), Work{Unit: "runs", From: State{Done: 10}, Total: 100})
		time.Sleep(15 * time.Second)
		m.Counting()(40, 0.5)
		time.Sleep(10 * time.Second)
		m.Stop()
		m.Stop()
		time.Sleep(time.Minute)
		var lines []string
		for _, entry := range logs.All() {
			lines = append(lines, entry.Message)
		}
		if got := strings.Join(lines, "; "); got != "10 of 100 runs, 0% of the work; 50 of 100 runs, 50% of the work, about 20s left" || stderr.Len() > 0 {
			t.Errorf("logged %q and drew %q", got, &stderr)
		}
	})
}
