package experiment

import (
	"os"
	"testing"

	"mixsim/internal/store/checkpoint"
)

// A kill can come at any moment, and --resume refuses a folder with results but no checkpoint.
func TestTheFirstCheckpointIsTheFirstFile(t *testing.T) {
	dir, m := t.TempDir(), build(t, "single rounds=10 adversary.estimators=lsda")
	e := &Experiment{Model: m, Checkpoints: &checkpoint.Store{Dir: dir}, Observations: NewObservations(dir, "csv", m)}
	defer e.Observations.Close()
	if err := e.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	if files, _ := os.ReadDir(dir); len(files) != 1 || files[0].Name() != checkpoint.Files[0] {
		t.Errorf("the folder has %v", files)
	}
}
