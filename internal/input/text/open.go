// Package text reads a file as lines of UTF-8, however it was packed, encoded
// and ended, and makes users' text safe to show.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"mixsim/configs"
	"mixsim/internal/fault"
	"mixsim/internal/store/disk"
)

// Example is the prefix of the files that are built into the program.
const Example = "example:"

const (
	maxUnpacked = 16 << 30
	// Traces pack about 5 to 1. A file that still exceeds maxRatio after
	// ratioGrace bytes is refused without waiting for maxUnpacked.
	maxRatio   = 200
	ratioGrace = 64 << 20
)

// openRaw opens a file, built in or on disk, without decoding it.
func openRaw(path string) (fs.File, error) {
	if name, ok := strings.CutPrefix(path, Example); ok {
		return configs.Files.Open(name)
	}
	return os.Open(path)
}

// Readable returns why a file cannot be opened, without the path, or nil.
func Readable(path string) error {
	info, err := os.Stat(path)
	if name, ok := strings.CutPrefix(path, Example); ok {
		info, err = fs.Stat(configs.Files, name)
	}
	if err == nil && info.IsDir() {
		return errors.New("it is a folder")
	}
	return disk.Cause(err)
}

// Open starts to read a file. Its errors are faults.
func Open(path string) (*Lines, error) {
	f, err := openRaw(path)
	if err != nil {
		return nil, fault.New(path, "", "%v; check the path", disk.Cause(err))
	}
	lines := NewLines(path, f)
	lines.closer = f
	return lines, nil
}

// counter counts the bytes that pass, and asks check whether to go on.
type counter struct {
	io.Reader
	n     int64
	check func(n int64) error
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	if err == nil && c.check != nil {
		err = c.check(c.n)
	}
	return n, err
}

// unpack undoes gzip or bzip2, which it tells by their first bytes.
func unpack(from io.Reader) (r io.Reader, packing string, err error) {
	packed := &counter{Reader: from}
	in := bufio.NewReaderSize(packed, 1<<15)
	switch head, _ := in.Peek(10); {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		packing = "gzip"
		r, err = gzip.NewReader(in)
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		packing = "bzip2"
		r = bzip2.NewReader(in)
	default:
		return in, "", nil
	}
	return &counter{Reader: r, check: func(n int64) error {
		if n > maxUnpacked || n > ratioGrace && n > maxRatio*packed.n {
			return advice(fmt.Sprintf("it unpacks past the limit of %d GB, or of %d times its own size; if it really is a table, unpack it first", maxUnpacked>>30, maxRatio))
		}
		return nil
	}}, packing, err
}

// advice is an error that already names its fix.
type advice string

func (a advice) Error() string { return string(a) }

// foreign lists the files that people mistake for text.
var foreign = []struct {
	at          int
	magic, name string
}{
	{0, "PK\x03\x04", "a zip archive or a workbook"}, {0, "\xd0\xcf\x11\xe0", "a workbook"}, {0, "\xfd7zXZ", "an xz archive"},
	{0, "\x28\xb5\x2f\xfd", "a zstd archive"}, {0, "\x1f\x8b", "packed twice"}, {257, "ustar\x00", "a tar archive"},
	{257, "ustar  \x00", "a tar archive"}, {0, "\x93NUMPY", "a NumPy file"}, {0, "PAR1\x15", "a Parquet file"},
}

// decode undoes UTF-16 and UTF-32, and drops a byte-order mark.
func decode(from io.Reader) (r io.Reader, encoding string, err error) {
	in := bufio.NewReader(from)
	head, err := in.Peek(512)
	if err != nil && err != io.EOF {
		return nil, "", err
	}
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	for _, f := range foreign {
		if bytes.HasPrefix(head[min(f.at, len(head)):], []byte(f.magic)) {
			return nil, "", advice("it is " + f.name + ", not text; unpack it, or save the table as CSV")
		}
	}
	var zeros [2]int // at even and odd offsets: ASCII in UTF-16 has one in each pair
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(in), "UTF-32", nil
	case starts("\xff\xfe") || starts("\xfe\xff") || zeros[1] > len(head)/4+zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in), "UTF-16", nil
	case zeros[0] > len(head)/4+zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in), "UTF-16", nil
	}
	return in, "UTF-8", nil
}

// Hash returns what Lines.Hash would, without decoding the file.
func Hash(path string) (string, error) {
	f, err := openRaw(path)
	sum := sha256.New()
	if err == nil {
		defer f.Close()
		_, err = io.Copy(sum, f)
	}
	if err != nil {
		return "", fault.New(path, "", "%v; check the path", disk.Cause(err))
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
