// Package progress shows how far some work has come: as a bar on a terminal,
// and otherwise as a log line now and then.
package progress

import (
	"fmt"
	"io"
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

// Work is what a Meter counts.
type Work struct {
	Unit        string // in the plural
	Done, Total int64
	Messages    float64 // in one unit, or 0
}

// Meter is safe for concurrent use.
type Meter struct {
	done atomic.Int64
	// Stop takes the bar away. It may be called twice.
	Stop func()
}

// Set says how many units are done.
func (m *Meter) Set(done int64) { m.done.Store(done) }

// Step says that one more is.
func (m *Meter) Step() { m.done.Add(1) }

// Start shows progress on stderr until Stop.
func Start(stderr io.Writer, log *zap.Logger, w Work) *Meter {
	every := logEvery
	var bar *progressbar.ProgressBar
	if f, ok := stderr.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		every = drawEvery
		bar = progressbar.NewOptions64(w.Total+1, // a full bar would end itself
			progressbar.OptionSetWriter(stderr), progressbar.OptionSetWidth(12), progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	stop := make(chan struct{})
	ticker := time.NewTicker(every)
	started := time.Now()
	var shown sync.WaitGroup
	m := &Meter{Stop: sync.OnceFunc(func() { close(stop); shown.Wait() })}
	m.Set(w.Done)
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
			if done := m.done.Load(); bar == nil {
				log.Info(w.describe(done, time.Since(started)))
			} else {
				bar.Describe(w.describe(done, time.Since(started)))
				bar.Set64(done)
			}
		}
	})
	return m
}

func (w Work) describe(done int64, elapsed time.Duration) string {
	line := fmt.Sprintf("%s %s", text.Count(done), w.Unit)
	speed := float64(done-w.Done) / elapsed.Seconds()
	if w.Messages == 0 {
		line = fmt.Sprintf("%s of %s %s", text.Count(done), text.Count(w.Total), w.Unit)
	} else {
		line += fmt.Sprintf(", %.3g M messages/s", speed*w.Messages/1e6)
	}
	if speed > 0 {
		line += fmt.Sprintf(", %v left", time.Duration(min(float64(w.Total-done)/speed, 1e9))*time.Second)
	}
	return line
}
