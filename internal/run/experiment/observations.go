package experiment

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"mixsim/internal/disk"
	"mixsim/internal/input/table"
	"mixsim/internal/num/sparse"
	"mixsim/internal/run/model"
)

// ObservationFormats are the files in which X and Y can be kept.
var ObservationFormats = []string{"csv", "npy"}

// Observations streams X and Y to disk. A checkpoint records how long the files
// were, and a resumed run cuts them back to that.
type Observations struct {
	written
	dir    string
	labels [2][]string
	listed bool // CSV has a row for each count that is not 0
	files  [2]*os.File
	out    [2]*bufio.Writer
}

type written struct {
	Format string   `json:"format"` // "" for none
	Rounds int      `json:"rounds"`
	Bytes  [2]int64 `json:"bytes"`
}

// NewObservations touches no file yet. With no format, it writes only if the
// run that it resumes did.
func NewObservations(dir, format string, m *model.Model) *Observations {
	labels := [2][]string{m.Scored.Columns(), m.Users.Receivers}
	return &Observations{written: written{Format: format}, dir: dir, labels: labels, listed: m.Plan().Huge()}
}

func (o *Observations) path(i int) string { return filepath.Join(o.dir, "XY"[i:i+1]+"."+o.Format) }

// holds reports whether the files have all that a checkpoint says they had.
func (o *Observations) holds(w written) bool {
	if o.Format != w.Format || w.Format != "" && !slices.Contains(ObservationFormats, w.Format) {
		return false
	}
	for i, size := range w.Bytes {
		if info, err := os.Stat(o.path(i)); size > 0 && (err != nil || info.Size() < size) {
			return false
		}
	}
	return true
}

func (o *Observations) open(i int) (err error) {
	if o.files[i], err = os.OpenFile(o.path(i), os.O_CREATE|os.O_WRONLY, 0o666); err != nil {
		return err
	}
	o.out[i] = bufio.NewWriterSize(o.files[i], 1<<18)
	if o.Bytes[i] == 0 && o.Format == "npy" {
		o.out[i].Write(o.npyHeader(i))
	} else if o.Bytes[i] == 0 && o.listed {
		(&table.Writer{W: o.out[i]}).Text("round", []string{"sender", "receiver"}[i], "count").End()
	} else if o.Bytes[i] == 0 {
		(&table.Writer{W: o.out[i]}).Text("round").Text(o.labels[i]...).End()
	}
	_, err = o.files[i].Seek(o.Bytes[i], io.SeekStart)
	return errors.Join(err, o.files[i].Truncate(o.Bytes[i]))
}

// npyHeader has a fixed length, so that it can be rewritten as the rounds grow.
// The libraries for this format want the whole array at once.
func (o *Observations) npyHeader(i int) []byte {
	const length = 128
	dict := fmt.Sprintf("{'descr': '<i4', 'fortran_order': False, 'shape': (%d, %d), }", o.Rounds, len(o.labels[i]))
	return fmt.Appendf([]byte("\x93NUMPY\x01\x00\x76\x00"), "%-*s\n", length-11, dict)
}

// each does something to both files, which it opens if need be.
func (o *Observations) each(do func(i int) error) error {
	for i := 0; i < 2 && o.Format != ""; i++ {
		var err error
		if o.files[i] == nil {
			err = o.open(i)
		}
		if err == nil {
			err = do(i)
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", o.path(i), disk.Cause(err))
		}
	}
	return nil
}

func (o *Observations) add(x, y []int32) error {
	err := o.each(func(i int) error {
		counts := [2][]int32{x, y}[i]
		if o.Format == "npy" {
			return binary.Write(o.out[i], binary.LittleEndian, counts)
		}
		w, round := table.Writer{W: o.out[i]}, int64(o.Rounds)
		for row := range slices.Chunk(counts, len(o.labels[i])) {
			w.Int(round)
			for _, count := range row {
				w.Int(int64(count))
			}
			w.End()
			round++
		}
		return w.Err
	})
	o.Rounds += len(x) / len(o.labels[0])
	return err
}

func (o *Observations) addSparse(x, y *sparse.Counts) error {
	if o.Format == "" {
		o.Rounds += x.Rows()
		return nil
	}
	if !o.listed {
		var denseX, denseY []int32
		for r := range x.Rows() {
			denseX, denseY = x.Slice(r, r+1).Dense(denseX), y.Slice(r, r+1).Dense(denseY)
			if err := o.add(denseX, denseY); err != nil {
				return err
			}
		}
		return nil
	}
	err := o.each(func(i int) error {
		w, counts := table.Writer{W: o.out[i]}, [2]*sparse.Counts{x, y}[i]
		for r := range counts.Rows() {
			for _, cell := range counts.Row(r) {
				w.Int(int64(o.Rounds + r)).Text(o.labels[i][cell.Column]).Int(int64(cell.Count)).End()
			}
		}
		return w.Err
	})
	o.Rounds += x.Rows()
	return err
}

// sync makes the files whole on disk, and notes their lengths.
func (o *Observations) sync() error {
	return o.each(func(i int) (err error) {
		if err := o.out[i].Flush(); err != nil {
			return err
		}
		if o.Format == "npy" {
			if _, err := o.files[i].WriteAt(o.npyHeader(i), 0); err != nil {
				return err
			}
		}
		o.Bytes[i], err = o.files[i].Seek(0, io.SeekCurrent)
		return errors.Join(err, o.files[i].Sync())
	})
}

// Close releases the files. What was not synced is lost, as after a crash.
func (o *Observations) Close() {
	for _, f := range o.files {
		if f != nil {
			f.Close()
		}
	}
}
