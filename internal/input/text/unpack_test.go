package text

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"mixsim/internal/fault"
)

// zipped and tarred take names and contents in turn.
func zipped(files ...string) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for file := range slices.Chunk(files, 2) {
		f, _ := w.Create(file[0])
		f.Write([]byte(file[1]))
	}
	w.Close()
	return b.Bytes()
}

func tarred(files ...string) []byte {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for file := range slices.Chunk(files, 2) {
		w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))})
		w.Write([]byte(file[1]))
	}
	w.Close()
	return b.Bytes()
}

const small = "a,b\n1,2\n"

var packings = map[string][]byte{
	"gzip":                    slices.Concat(gzipped([]byte(small[:3])), gzipped([]byte(small[3:])), make([]byte, 1<<16)),
	"xz":                      []byte("\xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x0c\x00\x00\x00\x8f\x98\x41\x9c\x01\x00\x07\x61\x2c\x62\x0a\x31\x2c\x32\x0a\x00\xbe\x9c\xbd\x49\xb5\x12\x2a\xfe\x00\x01\x20\x08\xbb\x19\xd9\xbb\x1f\xb6\xf3\x7d\x01\x00\x00\x00\x00\x04\x59\x5a"),
	"zstd":                    zstd.EncodeTo(nil, []byte(small)),
	"d/t.csv in zip":          zipped("d/", "", "d/readme.txt", "x", "d/t.csv", small, "__MACOSX/d/._t.csv", "x"),
	"gzip, t.gz in zip":       zipped("t.gz", string(gzipped([]byte(small)))),
	"./out.mail in tar, gzip": gzipped(tarred("./README.mail", "x", "./out.mail", small, "./meta.mail", "x")),
}

func TestPackings(t *testing.T) {
	for name, data := range packings {
		got, l := readAll(bytes.NewReader(data))
		if !slices.Equal(got, strings.Fields(small)) || l.Err() != nil || l.Packing != name || l.Hash() != fmt.Sprintf("%x", sha256.Sum256(data)) {
			t.Errorf("%s: got %q from %s, %v", name, got, l.Packing, l.Err())
		}
		if _, l := readAll(bytes.NewReader(data[:min(len(data)-2, 45)])); !fault.Is(l.Err()) {
			t.Errorf("%s: a cut file passes", name)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	for _, data := range packings {
		f.Add(data[:min(len(data), 2000)])
	}
	f.Add(tarred("t.csv", small))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, l := readAll(bytes.NewReader(data)); l.Err() != nil && !fault.Is(l.Err()) {
			t.Fatal(l.Err())
		}
	})
}
