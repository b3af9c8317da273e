package experiment

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

func encoded(t testing.TB, r *result.Run) string {
	data, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// resume takes a run up from dir and interrupts it as soon as it has played a round.
func resume(t testing.TB, m *model.Model, dir string) *result.Run {
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	e := &Experiment{Model: m, Checkpoints: &checkpoint.Store{Dir: dir}, Extensible: true}
	if _, restart, err := e.Resume(ctx); err != nil || restart != "" {
		t.Fatal(restart, err)
	}
	start := e.Done()
	e.Progress = func(p Progress) {
		if p.Rounds > start {
			interrupt()
		}
	}
	r, err := e.Run(ctx)
	if err != nil && !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	return r
}

func finish(t testing.TB, m *model.Model, dir string) (r *result.Run, stops int) {
	for r = resume(t, m, dir); r == nil; stops++ {
		r = resume(t, m, dir)
	}
	words.Fill(r)
	return r, stops
}

const tiny = " traffic.senders=5 profiles.receivers=6 profiles.friends=2 "

func TestInterruptionsChangeNoBit(t *testing.T) {
	for _, line := range stattest.Cases(1, []string{
		"cascade" + tiny, "feedback" + tiny, "stratified" + tiny, "bursty" + tiny, "cover" + tiny, "threshold" + tiny,
		"bursty" + tiny + "traffic.round_messages=7 cover.sender_ratio=1", "single" + tiny + "objective.mean=20",
		"pool" + tiny + "topology.node.pool.keep=60 cover.network_rate=1", "trace traffic.round=10m",
		`bursty traffic.senders=1000 traffic.rate=0.02 profiles.receivers=1000 adversary.targets=3 objective.mean=0.5 cover.network_ratio=0.1 cover.sender_ratio=0.5 adversary.estimators=["lsda","popularity"]`,
	}) {
		m := build(t, line+" rounds=9000 trials=2")
		got, stops := finish(t, m, t.TempDir())
		if stops < 3 || encoded(t, got) != encoded(t, run(t, &Experiment{Model: m})) {
			t.Errorf("%s: another result after %d stops", line, stops)
		}
	}
}

func TestAFinishedRunGoesFurther(t *testing.T) {
	for _, example := range stattest.Cases(1, []string{"exponential" + tiny, "pool" + tiny + "topology.node.pool.keep=60"}) {
		dir := t.TempDir()
		for _, extent := range []string{" rounds=640", " rounds=3001", " rounds=3001 trials=2", " rounds=3001 trials=4"} {
			m := build(t, example+extent)
			if got, _ := finish(t, m, dir); encoded(t, got) != encoded(t, run(t, &Experiment{Model: m})) {
				t.Errorf("%s: continuing to%s gives another result", example, extent)
			}
		}
	}
}

func TestTheResultSoFarIsThatOfAShorterRun(t *testing.T) {
	ctx, interrupt := context.WithCancel(context.Background())
	e := &Experiment{Model: build(t, "single"+tiny+"rounds=1000000"), Progress: func(Progress) { interrupt() }}
	if _, err := e.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	got, _ := e.SoFar()
	shorter := *e.Model
	shorter.Rounds = got.Rounds
	want := run(t, &Experiment{Model: &shorter})
	if !got.Interrupted || got.Messages != want.Messages || got.MSE.Empirical["lsda"] != want.MSE.Empirical["lsda"] {
		t.Errorf("got %+v, want %+v", got.MSE, want.MSE)
	}
}

// A checksum keeps damage away from the body, so this goes straight to the body.
func FuzzCheckpoint(f *testing.F) {
	var models []*model.Model
	for i, line := range []string{"feedback" + tiny, "bursty" + tiny + "traffic.round_messages=7", "pool" + tiny + "topology.node.pool.keep=9"} {
		m, dir := build(f, line+` rounds=20 traffic.rate=0.5 adversary.estimators=lsda objective={kind="fixed",rounds=1}`), f.TempDir()
		finish(f, m, dir)
		(&checkpoint.Store{Dir: dir}).Load(func(_ string, body io.Reader) error {
			data, err := io.ReadAll(body)
			f.Add(uint8(i), data)
			return err
		})
		models = append(models, m)
	}
	known := make([]Experiment, len(models))
	for i, m := range models {
		known[i].Model = m
		known[i].prepare(context.Background())
	}
	f.Fuzz(func(t *testing.T, which uint8, body []byte) {
		e := known[int(which)%len(known)]
		if _, err := e.load("checkpoint.bin", bytes.NewReader(body)); err != nil {
			return
		}
		if r, err := e.Run(context.Background()); err != nil || r.Rounds != 20 || !strings.HasPrefix(r.Strongest, "lsda") {
			t.Fatalf("a checkpoint that loaded did not finish: %v", err)
		}
	})
}

func TestAnInterruptedReplayGoesOnWhereItWas(t *testing.T) {
	interruptReplays(t, "single"+tiny+"rounds=20000 trials=3 traffic.rate=0.001 adversary.estimators=lsda")
	// Here a replay's points have no figures until its trial ends.
	interruptReplays(t, "single"+tiny+"profiles.receivers=900 rounds=8000 traffic.rate=0.01 trials=2 adversary.estimators=matching")
}

func interruptReplays(t *testing.T, line string) {
	m, dir := build(t, line), t.TempDir()
	var got *result.Run
	resumed := 0
	for stops := 0; got == nil && stops < 100; stops++ {
		ctx, interrupt := context.WithCancel(context.Background())
		e := &Experiment{Model: m, Checkpoints: &checkpoint.Store{Dir: dir}, Every: time.Hour}
		if e.Checkpoints.Replays() != nil {
			resumed++
		}
		steps := 0
		e.Progress = func(p Progress) {
			if p.Replaying {
				if steps++; steps > stops {
					interrupt()
				}
			}
		}
		if _, _, err := e.Resume(ctx); err != nil {
			t.Fatal(err)
		}
		got, _ = e.Run(ctx)
		interrupt()
	}
	words.Fill(got)
	if resumed == 0 || encoded(t, got) != encoded(t, run(t, &Experiment{Model: m})) || (&checkpoint.Store{Dir: dir}).Replays() != nil {
		t.Errorf("another result, or checkpoints left over, after %d replays went on", resumed)
	}
}
