// Package progress shows how far some work has come: as a bar on a terminal,
// and otherwise as a log line now and then.
package progress

import (
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"go.uber.org/zap"
	"golang.org/x/term"

	"mixsim/internal/input/text"
)

const logEvery, drawEvery = 10 * time.Second, 200 * time.Millisecond

// State is how far some work has come.
type State struct {
	Done  int64   // units
	Share float64 // of the work, which the units need not show
	// Doing, if set, is said in place of the units.
	Doing string
}

// Work is what a Meter counts.
type Work struct {
	Unit     string // in the plural
	From     State
	Total    int64
	Messages float64 // in one unit, or 0
	// Open says that more work may follow, which is not known yet.
	Open bool
}

// Meter is safe for concurrent use.
type Meter struct {
	state atomic.Pointer[State]
	// Stop takes the bar away. It may be called twice.
	Stop func()
}

// Set says how far the work is.
func (m *Meter) Set(s State) { m.state.Store(&s) }

// Counting returns a function that sets the units that have ended since the start, and the share.
func (m *Meter) Counting() func(ended int, share float64) {
	before := m.state.Load().Done
	return func(ended int, share float64) { m.Set(State{Done: before + int64(ended), Share: share}) }
}

// barSteps are those of a full bar.
const barSteps = 1000

// Start shows progress on stderr until Stop.
func Start(stderr io.Writer, log *zap.Logger, w Work) *Meter {
	every := logEvery
	var bar *progressbar.ProgressBar
	if f, ok := stderr.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		every = drawEvery
		bar = progressbar.NewOptions64(barSteps+1, // a full bar would end itself
			progressbar.OptionSetWriter(stderr), progressbar.OptionSetWidth(12), progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	stop := make(chan struct{})
	ticker := time.NewTicker(every)
	started := time.Now()
	var shown sync.WaitGroup
	m := &Meter{Stop: sync.OnceFunc(func() { close(stop); shown.Wait() })}
	m.Set(w.From)
	shown.Go(func() {
		defer ticker.Stop()
		for {
			select {
			case <-stop:
				if bar != nil {
					bar.Clear()
				}
				return
			case <-ticker.C:
			}
			if now := *m.state.Load(); bar == nil {
				log.Info(w.describe(now, time.Since(started)))
			} else {
				bar.Describe(w.describe(now, time.Since(started)))
				bar.Set(int(barSteps * now.Share))
			}
		}
	})
	return m
}

func (w Work) describe(now State, elapsed time.Duration) string {
	line := now.Doing
	switch speed := float64(now.Done-w.From.Done) / elapsed.Seconds(); {
	case line != "":
	case w.Messages == 0:
		line = fmt.Sprintf("%s of %s %s", text.Count(now.Done), text.Count(w.Total), w.Unit)
	default:
		line = fmt.Sprintf("%s %s, %.3g M messages/s", text.Count(now.Done), w.Unit, speed*w.Messages/1e6)
	}
	line += fmt.Sprintf(", %d%% of the work", int(100*now.Share))
	if gained := now.Share - w.From.Share; gained > 0 {
		const longest = 1e9 // seconds, which a Duration holds
		left := time.Duration(math.Ceil(min((1-now.Share)/gained*elapsed.Seconds(), longest))) * time.Second
		line += fmt.Sprintf(", about %v left", left)
	}
	if w.Open {
		line += "; more may follow"
	}
	return line
}
