// Package wire reads and writes the little-endian numbers of a checkpoint.
// Both directions keep their first error, so callers check once.
package wire

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// ErrInvalid says that the bytes do not describe the state they are read into.
var ErrInvalid = errors.New("the saved state does not fit this run")

const chunk = 512 // numbers per call of the underlying reader or writer

// Writer writes numbers to W.
type Writer struct {
	W   io.Writer
	Err error
	buf [8 * chunk]byte
}

func (w *Writer) write(b []byte) {
	if w.Err == nil {
		_, w.Err = w.W.Write(b)
	}
}

// Int writes one integer.
func (w *Writer) Int(v int64) { w.write(binary.LittleEndian.AppendUint64(w.buf[:0], uint64(v))) }

// Floats writes the values without their count.
func (w *Writer) Floats(values []float64) {
	for len(values) > 0 {
		b := w.buf[:0]
		n := min(chunk, len(values))
		for _, v := range values[:n] {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
		}
		w.write(b)
		values = values[n:]
	}
}

// Bytes writes b with its length.
func (w *Writer) Bytes(b []byte) {
	w.Int(int64(len(b)))
	w.write(b)
}

// Reader reads what a Writer wrote, and not a byte more. After an error it
// returns zeros.
type Reader struct {
	R   io.Reader
	Err error
	buf [8 * chunk]byte
}

func (r *Reader) read(n int) []byte {
	if r.Err == nil {
		_, r.Err = io.ReadFull(r.R, r.buf[:n])
	}
	if r.Err != nil {
		clear(r.buf[:n])
	}
	return r.buf[:n]
}

// Require fails the reader unless ok.
func (r *Reader) Require(ok bool) {
	if !ok && r.Err == nil {
		r.Err = ErrInvalid
	}
}

// Int reads one integer.
func (r *Reader) Int() int64 { return int64(binary.LittleEndian.Uint64(r.read(8))) }

// Count reads an integer that must lie in [0, most].
func (r *Reader) Count(most int) int {
	n := r.Int()
	r.Require(n >= 0 && n <= int64(most))
	if r.Err != nil {
		return 0
	}
	return int(n)
}

// Floats fills values.
func (r *Reader) Floats(values []float64) {
	for len(values) > 0 && r.Err == nil {
		n := min(chunk, len(values))
		b := r.read(8 * n)
		for i := range values[:n] {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*i:]))
		}
		values = values[n:]
	}
}

// Bytes reads a byte string. It allocates as the bytes arrive, so a false
// length costs nothing.
func (r *Reader) Bytes() []byte {
	var b []byte
	for n := r.Count(math.MaxInt); n > 0 && r.Err == nil; n -= len(r.buf) {
		b = append(b, r.read(min(n, len(r.buf)))...)
	}
	return b
}
