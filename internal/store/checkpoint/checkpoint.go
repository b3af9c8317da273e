// Package checkpoint keeps the two latest states of a run in a folder.
//
// A file is the line "mixsim checkpoint N", a body, and the SHA-256 of both.
// Only the body may change between formats, so that any release can tell a
// newer file from a damaged one.
package checkpoint

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"mixsim/internal/disk"
	"mixsim/internal/fault"
)

const (
	format    = 2 // whose body the readers of format 1 would misread; the body names its own layout
	firstLine = "mixsim checkpoint %d\n"
)

// Files names the newest checkpoint, the one before, and the one being written.
var Files = [3]string{"checkpoint.bin", "checkpoint.previous.bin", "checkpoint.next.bin"}

// Replay, with a number, names a folder beside them with the checkpoints of a second pass through the trials.
const Replay = "checkpoint.replay"

// ErrDamaged says that there are checkpoints, but that none is whole.
var ErrDamaged = errors.New("no checkpoint is whole")

// Store is a folder that the caller has locked.
type Store struct {
	Dir string
	// Damaged lists the files that Load passed over.
	Damaged []string
}

func (s *Store) path(i int) string { return filepath.Join(s.Dir, Files[i]) }

// Replays lists the paths of those folders.
func (s *Store) Replays() (dirs []string) {
	names, _ := fs.Glob(os.DirFS(s.Dir), Replay+"[0-9]*")
	for _, name := range names {
		dirs = append(dirs, filepath.Join(s.Dir, name))
	}
	return dirs
}

// Save adds a checkpoint. The older ones are untouched until it is whole on disk.
func (s *Store) Save(body func(io.Writer) error) error {
	if err := os.MkdirAll(s.Dir, 0o777); err != nil {
		return err
	}
	err := disk.Write(s.path(2), func(w io.Writer) error {
		sum := sha256.New()
		summed := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
		fmt.Fprintf(summed, firstLine, format)
		if err := body(summed); err != nil {
			return err
		}
		if err := summed.Flush(); err != nil {
			return err
		}
		_, err := w.Write(sum.Sum(nil))
		return err
	})
	if err != nil {
		return err
	}
	if len(s.Damaged) == 0 { // or a damaged file would replace a good one
		if err := disk.Rename(s.path(0), s.path(1)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	s.Damaged = nil
	return disk.Rename(s.path(2), s.path(0))
}

// Load hands the body of the newest whole checkpoint to read, and reports
// whether there was one.
func (s *Store) Load(read func(path string, body io.Reader) error) (found bool, err error) {
	for i := range 2 {
		if !disk.Exists(s.path(i)) {
			continue
		}
		if whole, err := load(s.path(i), read); whole || err != nil {
			return true, err
		}
		s.Damaged = append(s.Damaged, s.path(i))
	}
	if s.Damaged != nil {
		return false, ErrDamaged
	}
	return false, nil
}

func load(path string, read func(string, io.Reader) error) (whole bool, err error) {
	f, err := os.Open(path)
	if err != nil {
		return false, fault.New(path, "", "%v; make it readable", disk.Cause(err))
	}
	defer f.Close()
	size, err := f.Seek(-sha256.Size, io.SeekEnd)
	if err != nil {
		return false, nil
	}
	stated, _ := io.ReadAll(f)
	sum := sha256.New()
	if _, err := io.Copy(sum, io.NewSectionReader(f, 0, size)); err != nil || !bytes.Equal(sum.Sum(nil), stated) {
		return false, nil
	}
	body := bufio.NewReaderSize(io.NewSectionReader(f, 0, size), 1<<16)
	var version int
	if _, err := fmt.Fscanf(body, firstLine, &version); err != nil || version < 1 {
		return false, nil
	}
	if version > format {
		return true, disk.TooNew(path, version, format)
	}
	return true, read(path, body)
}
