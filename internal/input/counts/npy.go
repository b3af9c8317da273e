package counts

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"

	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
)

const npyMagic = "\x93NUMPY"

// npyio is of no use here: it reads an array whole, allocates whatever a header
// claims, and panics on a damaged one.
var (
	npyType    = regexp.MustCompile(`['"]descr['"]:\s*['"]([<>|=])(b1|[iu][1248]|f[248])['"]`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]:\s*(True|False)`)
	npyShape   = regexp.MustCompile(`['"]shape['"]:\s*\(\s*(\d{1,18})L?\s*,\s*(\d{1,18})L?[\s,]*\)`)
)

// array is what the header of an npy file says.
type array struct {
	rows, columns, size int
	kind                byte
	bigEndian, fortran  bool
}

// npyDictionary returns the text of a header, or "" if that is damaged.
func npyDictionary(in io.Reader) string {
	var head [12]byte // the magic, the version and the length
	end := 10
	_, err := io.ReadFull(in, head[:end])
	if err == nil && head[6] > 1 {
		_, err = io.ReadFull(in, head[end:])
	}
	length := binary.LittleEndian.Uint32(head[8:])
	if err != nil || head[6] < 1 || head[6] > 3 || length > math.MaxUint16 {
		return ""
	}
	dictionary := make([]byte, length)
	if _, err := io.ReadFull(in, dictionary); err != nil {
		return ""
	}
	return string(dictionary)
}

func readArray(path string, in io.Reader) (a array, err error) {
	dictionary := npyDictionary(in)
	kind, order, shape := npyType.FindStringSubmatch(dictionary), npyFortran.FindStringSubmatch(dictionary), npyShape.FindStringSubmatch(dictionary)
	switch {
	case order == nil:
		return a, fault.New(path, "header", "this npy header is damaged; save the array again with numpy.save")
	case kind == nil:
		return a, fault.New(path, "header", "the dtype is not an integer or a float of up to 64 bits; save the array with .astype('int32')")
	case shape == nil:
		return a, fault.New(path, "header", "the array does not have two dimensions; give a row for each round and a column for each user, with .reshape(-1, 1) for one user")
	}
	a = array{kind: kind[2][0], size: int(kind[2][1] - '0'), bigEndian: kind[1] == ">", fortran: order[1] == "True"}
	a.rows, _ = strconv.Atoi(shape[1])
	a.columns, _ = strconv.Atoi(shape[2])
	if a.rows == 0 || a.columns == 0 || a.columns > maxColumns {
		return a, fault.New(path, "header", "the shape is (%d, %d); give a row for each round, and from 1 to %s columns", a.rows, a.columns, text.Count(maxColumns))
	}
	return a, nil
}

// number decodes the cell that b starts with.
func (a array) number(b []byte) float64 {
	var bits uint64
	for k := range a.size {
		if !a.bigEndian {
			k = a.size - 1 - k
		}
		bits = bits<<8 | uint64(b[k])
	}
	switch spare := 64 - 8*a.size; {
	case a.kind == 'i':
		return float64(int64(bits<<spare) >> spare)
	case a.kind != 'f':
		return float64(bits)
	case a.size == 8:
		return math.Float64frombits(bits)
	case a.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	// Half precision: moved into a float32's fields, only the bias differs.
	wide := uint32(bits&0x8000<<16 | bits&0x7fff<<13)
	if bits&0x7c00 == 0x7c00 {
		wide |= 0x7f800000
	}
	return math.Ldexp(float64(math.Float32frombits(wide)), 127-15)
}

func (r *reader) startNPY(in io.Reader) error {
	a, err := readArray(r.Path, in)
	if err != nil {
		return err
	}
	misfit := func(err error) error {
		if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
			return fault.New(r.Path, "", "cannot be read: %v; check that it is a whole, undamaged file", disk.Cause(err))
		}
		return fault.New(r.Path, "header", "the data do not have the shape (%d, %d) that is stated; copy the whole file, or save the array again", a.rows, a.columns)
	}
	// data holds one row, or all of an array that is stored by columns.
	var data []byte
	if a.fortran {
		if bytes := float64(a.rows) * float64(a.columns*a.size); bytes > machine.Memory()/8 {
			return fault.New(r.Path, "header", "an array in Fortran order is held whole, and its %s are too much for %s of memory; save numpy.ascontiguousarray of it", machine.Bytes(bytes), machine.Bytes(machine.Memory()))
		}
		length := a.rows * a.columns * a.size
		data, err = io.ReadAll(io.LimitReader(in, int64(length))) // grows with what is there, not with the claim
		if err != nil || len(data) < length {
			return misfit(err)
		}
	} else {
		data = make([]byte, a.columns*a.size)
	}
	r.Labels = positions(a.columns)
	done := 0
	r.next = func(row []int32) error {
		if done == a.rows {
			if _, err := io.ReadFull(in, make([]byte, 1)); err != io.EOF {
				return misfit(err)
			}
			return io.EOF
		}
		first, stride := 0, a.size
		if a.fortran {
			first, stride = done*a.size, a.rows*a.size
		} else if _, err := io.ReadFull(in, data); err != nil {
			return misfit(err)
		}
		for j := range row {
			v := a.number(data[first+j*stride:])
			if why := objection(v); why != "" {
				return fault.New(r.Path, fmt.Sprintf("cell [%d, %d]", done, j), "%v %s", v, why)
			}
			row[j] = int32(v)
		}
		done++
		return nil
	}
	return nil
}
