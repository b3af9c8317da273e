package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"mixsim/internal/note"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// history plays several releases at work on one point.
type history struct {
	*testing.T
	dir string
}

func (h history) point(version string, trials int) Point {
	result.Version = version
	return grid(h.T, "single rounds=50 traffic.senders=4 adversary.estimators=lsda", fmt.Sprint("trials=", trials)).Points[0]
}

// interrupt leaves a checkpoint, which holds the trials that were done before.
func (h history) interrupt(version string, trials int) {
	p, r := h.point(version, trials), &Runner{Dir: h.dir, Every: time.Hour, Log: zap.NewNop(), Word: words.Fill}
	m, err := model.Build(p.Scenario, &r.cache)
	if err != nil {
		h.Fatal(err)
	}
	ctx, cancel := context.WithCancel(h.Context())
	cancel()
	if err := r.do(ctx, p, &experiment.Experiment{Model: m}, store(h.dir).done()[p.ID]); !errors.Is(err, context.Canceled) {
		h.Fatal(err)
	}
}

// finish requires that the point's warning about releases has want, or is absent.
func (h history) finish(version string, trials int, want string) {
	h.Helper()
	p, r := h.point(version, trials), &Runner{Dir: h.dir, Every: time.Hour, Log: zap.NewNop(), Word: words.Fill}
	if _, err := outdir.Read[saved](store(h.dir).result(p.name())); err != nil {
		if failed, err := r.Run(h.Context(), []Point{p}); failed > 0 || err != nil {
			h.Fatal(failed, err)
		}
	}
	_, reading := store(h.dir).read(p.name())
	got := ""
	for _, n := range reading.notes {
		if n.Code == note.OtherReleases.Code {
			got += words.Worded(n).Text
		}
	}
	if !strings.Contains(got, want) || want == "" && got != "" {
		h.Errorf("%s with %d trials warns %q, want %q", version, trials, got, want)
	}
}

func TestAPointRemembersEveryReleaseThatWorkedOnIt(t *testing.T) {
	defer func(version string) { result.Version = version }(result.Version)
	h := history{t, t.TempDir()}
	h.finish("1", 1, "")
	h.finish("2", 1, "are those of mixsim 1;")
	h.finish("2", 2, "in part those of mixsim 1;")
	h.finish("2", 3, "in part those of mixsim 1;")
	h.interrupt("3", 5)
	h.finish("4", 5, "in part those of mixsim 1 and 2 and 3;")

	h = history{t, t.TempDir()}
	h.finish("1", 1, "")
	h.interrupt("1", 3)
	h.finish("1", 3, "")
	h.interrupt("1", 5)
	os.Remove(store(h.dir).workNote(h.point("1", 5).name()))
	h.finish("2", 5, unknownRelease)
}
