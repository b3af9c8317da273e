package checkpoint

import (
	"crypto/sha256"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func save(s *Store, body string, failure error) error {
	return s.Save(func(w io.Writer) error {
		io.WriteString(w, body)
		return failure
	})
}

func latest(s *Store) (body string, err error) {
	_, err = s.Load(func(_ string, r io.Reader) error {
		data, err := io.ReadAll(r)
		body = string(data)
		return err
	})
	return body, err
}

func TestAnyDamageFallsBack(t *testing.T) {
	s := &Store{Dir: t.TempDir()}
	save(s, "older", nil)
	save(s, "newer", nil)
	whole, _ := os.ReadFile(s.path(0))
	for i := range whole {
		flipped := append([]byte(nil), whole...)
		flipped[i] ^= 1
		for _, damaged := range [][]byte{flipped, whole[:i]} {
			os.WriteFile(s.path(0), damaged, 0o666)
			if got, err := latest(s); got != "older" || err != nil {
				t.Fatalf("%q gave %q, %v", damaged, got, err)
			}
		}
	}
	save(s, "newest", nil)
	os.Truncate(s.path(0), 3)
	if got, _ := latest(s); got != "older" {
		t.Errorf("the damaged file replaced the good one: %q", got)
	}
	os.Truncate(s.path(1), 3)
	if _, err := latest(s); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestAFailedSaveLeavesTheLastWhole(t *testing.T) {
	s := &Store{Dir: t.TempDir()}
	save(s, "good", nil)
	err := save(s, strings.Repeat("half", 1e5), syscall.ENOSPC)
	files, _ := os.ReadDir(s.Dir)
	if got, _ := latest(s); !errors.Is(err, syscall.ENOSPC) || got != "good" || len(files) != 1 {
		t.Errorf("got %q and %v after %v", got, files, err)
	}
}

func TestANewerFormatIsNoDamage(t *testing.T) {
	s, data := &Store{Dir: t.TempDir()}, []byte("mixsim checkpoint 3\nbody")
	sum := sha256.Sum256(data)
	os.WriteFile(s.path(0), append(data, sum[:]...), 0o666)
	if _, err := latest(s); err == nil || !strings.Contains(err.Error(), "use a newer mixsim") {
		t.Errorf("got %v", err)
	}
}

func TestTheTwoLatestAreKeptInTheDocumentedForm(t *testing.T) {
	s := &Store{Dir: t.TempDir()}
	for _, body := range []string{"first", "second", "third"} {
		if err := save(s, body, nil); err != nil {
			t.Fatal(err)
		}
	}
	for name, body := range map[string]string{"checkpoint.bin": "third", "checkpoint.previous.bin": "second"} {
		want := "mixsim checkpoint 2\n" + body
		sum := sha256.Sum256([]byte(want))
		if got, _ := os.ReadFile(filepath.Join(s.Dir, name)); string(got) != want+string(sum[:]) {
			t.Errorf("%s holds %q", name, got)
		}
	}
	if got, err := latest(s); got != "third" || err != nil || s.Damaged != nil {
		t.Errorf("got %q, %v, past %v", got, err, s.Damaged)
	}
}

func TestSavesRotateAgainAfterDamage(t *testing.T) {
	s := &Store{Dir: t.TempDir()}
	save(s, "first", nil)
	save(s, "second", nil)
	os.Truncate(s.path(0), 3)
	latest(s)
	save(s, "third", nil)
	save(s, "fourth", nil)
	os.Truncate(s.path(0), 3)
	if got, err := latest(s); got != "third" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestLoadTellsNothingFromARefusal(t *testing.T) {
	s := &Store{Dir: t.TempDir()}
	refusal := errors.New("another run's")
	refuse := func(string, io.Reader) error { return refusal }
	if found, err := s.Load(refuse); found || err != nil {
		t.Errorf("an empty folder gave %v, %v", found, err)
	}
	save(s, "whole", nil)
	if found, err := s.Load(refuse); !found || err != refusal {
		t.Errorf("a refused file gave %v, %v", found, err)
	}
}
