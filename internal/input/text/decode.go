package text

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// advice is an error that already names its fix.
type advice string

func (a advice) Error() string { return string(a) }

func notText(format string) error {
	return advice("it is " + format + ", not text; save the table as CSV")
}

// foreign lists the files that people mistake for text.
var foreign = []struct{ magic, name string }{
	{"\xd0\xcf\x11\xe0", "a workbook or an Outlook message"}, {"!BDN", "an Outlook mailbox"},
	{"\x93NUMPY", "a NumPy file"}, {"PAR1\x15", "a Parquet file"}, {"ARROW1\x00", "an Arrow file"}, {"\x89HDF", "an HDF5 file"},
	{"MATLAB 5.0 MAT", "a MATLAB file"}, {"MATLAB 7.3 MAT", "a MATLAB file"}, {"SQLite format 3\x00", "an SQLite database"},
	{"\x80\x02", "a Python pickle"}, {"\x80\x03", "a Python pickle"}, {"\x80\x04", "a Python pickle"}, {"\x80\x05", "a Python pickle"},
	{"RDX2\n", "an R data file"}, {"RDX3\n", "an R data file"}, {"X\n\x00\x00\x00", "an R data file"},
	{"\xd4\xc3\xb2\xa1", "a packet capture"}, {"\xa1\xb2\xc3\xd4", "a packet capture"}, {"\x4d\x3c\xb2\xa1", "a packet capture"},
	{"7z\xbc\xaf", "a 7-Zip archive"}, {"Rar!\x1a", "a RAR archive"}, {"%PDF-", "a PDF document"},
}

// decode undoes UTF-16 and UTF-32, and drops a byte-order mark.
func decode(from io.Reader) (r io.Reader, encoding string, err error) {
	in := bufio.NewReader(from)
	head, err := in.Peek(512)
	if err != nil && err != io.EOF {
		return nil, "", err
	}
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	if starts("version https://git-lfs.github.com/spec/") {
		return nil, "", advice(`it is a Git LFS pointer, which stands in for the real file; fetch that with "git lfs pull"`)
	}
	for _, f := range foreign {
		if starts(f.magic) {
			return nil, "", notText(f.name)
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
