package outdir

import (
	"os"
	"slices"
	"testing"

	"mixsim/internal/fault"
)

func folder(t *testing.T, names ...string) *Folder {
	f, err := Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Close)
	for _, name := range names {
		if err := os.WriteFile(f.Path(name), []byte(`{"format": 1}`), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func TestClaimRemovesOnlyOurFilesAndOnlyByForce(t *testing.T) {
	for _, name := range []string{RunFile, "P_hat.csv", "P_hat_sda.csv.pending", "checkpoint.bin", "Y.npy", "senders.csv"} {
		f := folder(t, name, "P_hat_mine.csv")
		if err := f.Claim(false, ""); !fault.Is(err) || len(f.Find(name)) != 1 {
			t.Errorf("%s: got %v", name, err)
		}
		if err := f.Claim(true, ""); err != nil || !slices.Equal(f.Find("[^.]*"), []string{"P_hat_mine.csv"}) {
			t.Errorf("%s: got %v, and %v are left", name, err, f.Find("*"))
		}
	}
}

func TestAnInputIsNeverOverwritten(t *testing.T) {
	f := folder(t, TruthFile)
	f.Close()
	if _, err := Open(f.Dir, f.Path(TruthFile)); !fault.Is(err) {
		t.Errorf("got %v", err)
	}
}

func TestADocumentWithoutItsFiguresIsRefused(t *testing.T) {
	if _, err := ReadRun(folder(t, RunFile).Dir); !fault.Is(err) {
		t.Errorf("got %v", err)
	}
}
