package counts

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"runtime"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/mat"

	"mixsim/internal/fault"
)

// load returns a file's labels and rows as text, and its warnings.
func load(content string) (got, warnings string, err error) {
	r, err := newReader("X", strings.NewReader(content))
	if err != nil {
		return "", "", err
	}
	got, row := fmt.Sprint(r.Labels), make([]int32, len(r.Labels))
	for err = r.next(row); err == nil; err = r.next(row) {
		got += fmt.Sprint(row)
	}
	if err == io.EOF {
		err = nil
	}
	return got, strings.Join(r.Warnings, " "), err
}

func npy[T any](dtype, fortran, shape string, cells ...T) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", dtype, fortran, shape)
	var order binary.ByteOrder = binary.LittleEndian
	if dtype[0] == '>' {
		order = binary.BigEndian
	}
	data, _ := binary.Append(nil, order, cells)
	return npyMagic + "\x01\x00" + string([]byte{byte(len(header)), 0}) + header + string(data)
}

func packed(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	io.WriteString(w, content)
	w.Close()
	return b.String()
}

const named, numberedRows = "[a b][3 0][1 12]", "[1 2][3 0][1 12]"

var sound = []struct{ content, want, warning string }{
	{"round,a,b\n0,3,0\n1,1,12\n", named, ""},
	{packed("\ufeffRound;a;b\r\n7;3,0;0\r\n8;1;1,2e1\r\n"), named, ""},
	{"a\tround\tb\n3\t0\t0\n1\t1\t12\n", named, ""},
	{"a,b\n3.000,0.000\n1.000,12.000\n", named, ""},
	{",a,b\n0,3,0\n1,1,12\n", named, ""},
	{",round,a,b\n5,0,3,0\n9,1,1,12\n", named, ""},
	{"round,1,2\n0,3,0\n1,1,12\n", numberedRows, ""},
	{"round,round,'=1\n0,3,0\n", "[round =1][3 0]", ""},
	{"Monday\nround,a,b\n0,3,0\n1,1,12\n", named, "title"},
	{"# a b\n3 0\n1 12\n", named, "comment on line 1"},
	{"3,0\n1,12\n", numberedRows, "no header"},
	{"7,b\n3,0\n", "[7 b][3 0]", "mixes numbers and words"},
	{"1,2,3\n0,0,4\n", "[1 2 3][0 0 4]", "numbers the columns"},
	{"0,5\n1,0\n2,0\n3,1\n", "[1][5][0][0][1]", "rounds' numbers"},
	{"k,a\n0,5\n1,0\n2,0\n3,1\n", "[a][5][0][0][1]", "rounds' numbers"},
	{"a b\n1 5 0\n2 0 0\n3 0 0\n4 1 1\n", "[a b][5 0][0 0][0 0][1 1]", ""},
	{"a,Total\n1,1\n", "[a Total][1 1]", "taken for a user's"},
	{npy[int32]("<i4", "False", "2, 2", 3, 0, 1, 12), numberedRows, ""},
	{npy[int64](">i8", "True", "2, 2", 3, 1, 0, 12), numberedRows, ""},
	{npy[uint8]("|u1", "True", "1, 2", 200, 1), "[1 2][200 1]", ""},
	{npy[float32](">f4", "False", "2, 2", 3, 0, 1, 12), numberedRows, ""},
	{npy[uint16]("<f2", "False", "2, 2", 0x4200, 0, 0x3c00, 0x4a00), numberedRows, ""},
	{packed(npy[int16]("<i2", "True", "2, 2", 3, 1, 0, 12)), numberedRows, ""},
}

var faulty = []struct{ content, want string }{
	{"", "no row of counts"},
	{"round,a\n", "no row of counts"},
	{"round\n0\n1\n", "no counts"},
	{"a,b\n1,-1\n", `line 2: "-1" in column 2 is negative`},
	{"a,b\n1,0.5\n", "not a whole number"},
	{"1,NaN\n1,1\n", `line 1: "NaN" in column 2 is not a number`},
	{"a,b,c\n1,,1\n", "not a number"},
	{"a,b\n1,100%\n", "not a number"},
	{"a,b\n1,3e9\n", "past the limit"},
	{"a;b\n1;2.000\n", "thousands"},
	{"a,b\n1,1\n1\n1,1\n", "line 3: this row has 1 field"},
	{"a,b\n1,1,1\n1,1,1\n", "line 1: the header has 2 fields"},
	{"é,e\u0301\n1,1\n", "used twice"},
	{"round,a\n0,1\n2,1\n", "line 3: column 1 has round 2 where 1"},
	{"round,a\n0,1\nTotal,1\n1,1\n", "row of totals"},
	{"0,1\n1,1\n2,1\n4,1\n5,1\n6,1\n7,1\n8,1\n", "line 4: column 1 has round 4"},
	{"71,905\n1,0\n0,2\n1,1\n3,0\n", "labels or counts"},
	{npyMagic + "\x02\x00\xff\xff\xff\xff", "damaged"},
	{npy[int8]("|i1", "False", "1, 2", 1, -1), "cell [0, 1]: -1 is negative"},
	{npy[uint64]("<u8", "False", "1, 1", math.MaxUint64), "past the limit"},
	{npy("<f8", "False", "1, 1", math.NaN()), "not a number"},
	{npy[uint16]("<f2", "False", "1, 1", 0x7c00), "+Inf is past the limit"},
	{npy[int8]("|O", "False", "1, 1", 1), "dtype"},
	{npy[int8]("|i1", "False", "1,", 1), "two dimensions"},
	{npy[int8]("|i1", "False", "0, 1"), "shape is (0, 1)"},
	{npy[int8]("|i1", "False", "1, 1", 1, 1), "do not have the shape"},
	{npy[int8]("|i1", "False", "999999999999, 1", 1), "do not have the shape"},
	{npy[int8]("|i1", "True", "50000000, 1", 1), "do not have the shape"},
	{npy[int8]("|i1", "True", "999999999999999999, 1000", 1), "Fortran"},
	{npy[int8]("|i1", "False", "1, 999999999999", 1), "columns"},
}

func TestSoundFiles(t *testing.T) {
	for _, c := range sound {
		got, warnings, err := load(c.content)
		if err != nil || got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q: got %s, %q, %v", c.content, got, warnings, err)
		}
	}
}

func TestAnotherWritersNPY(t *testing.T) {
	var b strings.Builder
	if err := npyio.Write(&b, mat.NewDense(2, 2, []float64{3, 0, 1, 12})); err != nil {
		t.Fatal(err)
	}
	if got, _, err := load(b.String()); got != numberedRows || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestFaultsAreNamedAndCostLittle(t *testing.T) {
	for _, c := range faulty {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := load(c.content)
		runtime.ReadMemStats(&after)
		if bytes := after.TotalAlloc - before.TotalAlloc; !fault.Is(err) || !strings.Contains(err.Error(), c.want) || bytes > 2e6 {
			t.Errorf("%q: got %v in %d bytes, want %s", c.content, err, bytes, c.want)
		}
	}
}
