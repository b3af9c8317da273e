package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

// encode is the format, as the standard library writes it.
func encode(values ...any) []byte {
	var b bytes.Buffer
	for _, v := range values {
		if err := binary.Write(&b, binary.LittleEndian, v); err != nil {
			panic(err)
		}
	}
	return b.Bytes()
}

func TestBothDirectionsMatchEncodingBinary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int64().Draw(t, "n")
		floats := make([]float64, rapid.SampledFrom([]int{0, 1, chunk - 1, chunk, chunk + 1, 2*chunk + 3}).Draw(t, "floats"))
		text := make([]byte, rapid.SampledFrom([]int{0, 1, 8 * chunk, 8*chunk + 1, 20 * chunk}).Draw(t, "bytes"))
		r := rand.New(rand.NewPCG(uint64(n), 1))
		for i := range floats {
			floats[i] = math.Float64frombits(r.Uint64())
		}
		for i := range text {
			text[i] = byte(r.Uint64())
		}
		want := encode(n, floats, int64(len(text)), text)

		var written bytes.Buffer
		w := Writer{W: &written}
		w.Int(n)
		w.Floats(floats)
		w.Bytes(text)
		if w.Err != nil || !bytes.Equal(written.Bytes(), want) {
			t.Fatalf("wrote other bytes: %v", w.Err)
		}

		source := bytes.NewBuffer(append(want, "next"...))
		in := Reader{R: iotest.HalfReader(source)}
		gotN := in.Int()
		gotFloats := make([]float64, len(floats))
		in.Floats(gotFloats)
		gotText := in.Bytes()
		if in.Err != nil || gotN != n || !bytes.Equal(encode(gotFloats), encode(floats)) || !bytes.Equal(gotText, text) {
			t.Fatalf("read other values: %v", in.Err)
		}
		if source.String() != "next" {
			t.Fatalf("left %q unread", source)
		}
	})
}

func TestCountKeepsToItsRange(t *testing.T) {
	for _, c := range []struct {
		stored int64
		want   int
		err    error
	}{{0, 0, nil}, {5, 5, nil}, {6, 0, ErrInvalid}, {-1, 0, ErrInvalid}} {
		r := Reader{R: bytes.NewReader(encode(c.stored))}
		if got := r.Count(5); got != c.want || r.Err != c.err {
			t.Errorf("%d gave %d, %v", c.stored, got, r.Err)
		}
	}
}

func TestAReaderKeepsItsFirstErrorAndGivesZeros(t *testing.T) {
	r := Reader{R: strings.NewReader("short")}
	n := r.Int()
	r.Require(false)
	if n != 0 || r.Err != io.ErrUnexpectedEOF {
		t.Errorf("half a number gave %d, %v", n, r.Err)
	}

	r = Reader{R: bytes.NewReader(encode([]int64{1, 1, 1, 1}))}
	r.Require(false)
	floats := []float64{0}
	r.Floats(floats)
	if r.Int() != 0 || r.Bytes() != nil || !slices.Equal(floats, []float64{0}) || r.Err != ErrInvalid {
		t.Errorf("read on after a failure: %v, %v", floats, r.Err)
	}
}

func TestAFalseLengthCostsNoMemory(t *testing.T) {
	r := Reader{R: bytes.NewReader(encode(int64(math.MaxInt), []byte("few")))}
	if b := r.Bytes(); cap(b) > 1<<16 || r.Err != io.ErrUnexpectedEOF {
		t.Errorf("took %d bytes: %v", cap(b), r.Err)
	}
}

var errFull = errors.New("full")

// failsOnce refuses its first write only.
type failsOnce struct{ calls int }

func (f *failsOnce) Write(p []byte) (int, error) {
	f.calls++
	if f.calls == 1 {
		return 0, errFull
	}
	return len(p), nil
}

func TestAWriterStopsAtItsFirstError(t *testing.T) {
	var to failsOnce
	w := Writer{W: &to}
	w.Int(1)
	w.Floats([]float64{2})
	w.Bytes([]byte("3"))
	if w.Err != errFull || to.calls != 1 {
		t.Errorf("got %v after %d writes", w.Err, to.calls)
	}
}
