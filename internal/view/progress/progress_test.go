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
		done int64
		want string
	}{
		{Work{Unit: "runs", Total: 5000}, 1000, "1,000 of 5,000 runs, 40s left"},
		{Work{Unit: "runs", Done: 900, Total: 5000}, 1000, "1,000 of 5,000 runs, 6m40s left"},
		{Work{Unit: "runs", Done: 3, Total: 5}, 3, "3 of 5 runs"},
		{Work{Unit: "rounds", Total: 3000, Messages: 25000}, 1000, "1,000 rounds, 2.5 M messages/s, 20s left"},
		{Work{Unit: "runs", Total: 1e12}, 1, "1 of 1,000,000,000,000 runs, 277777h46m40s left"}, // capped, not overflowed
	} {
		if got := c.work.describe(c.done, 10*time.Second); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestWithoutATerminalItLogsUntilStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // whose clock is simulated
		core, logs := observer.New(zap.InfoLevel)
		var stderr bytes.Buffer
		m := Start(&stderr, zap.New(core), Work{Unit: "runs", Done: 10, Total: 100})
		time.Sleep(15 * time.Second)
		m.Set(49)
		m.Step()
		time.Sleep(10 * time.Second)
		m.Stop()
		m.Stop()
		time.Sleep(time.Minute)
		var lines []string
		for _, entry := range logs.All() {
			lines = append(lines, entry.Message)
		}
		if got := strings.Join(lines, "; "); got != "10 of 100 runs; 50 of 100 runs, 25s left" || stderr.Len() > 0 {
			t.Errorf("logged %q and drew %q", got, &stderr)
		}
	})
}
