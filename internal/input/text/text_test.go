package text

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"mixsim/internal/fault"
)

func readAll(r io.Reader) (lines []string, l *Lines) {
	l = NewLines("file", r)
	for line, ok := l.Next(); ok; line, ok = l.Next() {
		lines = append(lines, string(line))
	}
	return lines, l
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write(data)
	w.Close()
	return b.Bytes()
}

func TestEverySavedFormGivesTheSameLines(t *testing.T) {
	want := []string{"from,to", "", "Zoë,€uro"}
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "bare UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			for _, last := range []string{"", end} {
				plain, _ := e.NewEncoder().Bytes([]byte(strings.Join(want, end) + last))
				for _, data := range [][]byte{plain, gzipped(plain)} {
					got, l := readAll(iotest.OneByteReader(bytes.NewReader(data)))
					if !slices.Equal(got, want) || l.Err() != nil || l.Hash() != fmt.Sprintf("%x", sha256.Sum256(data)) {
						t.Errorf("%s, %q: got %q, %v", name, end, got, l.Err())
					}
					if warned := l.Warnings() != nil; warned != (name == "Windows-1252") {
						t.Errorf("%s: warnings are %q", name, l.Warnings())
					}
				}
			}
		}
	}
}

func TestALineEndAcrossTwoBuffers(t *testing.T) {
	long := strings.Repeat("a", 1<<16-1)
	if got, _ := readAll(strings.NewReader(long + "\r\nb")); !slices.Equal(got, []string{long, "b"}) {
		t.Errorf("got %d lines", len(got))
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

// repeated is the same gzip member for ever, which unpacks to more than any limit.
type repeated struct {
	member []byte
	at     int
}

func (r *repeated) Read(p []byte) (int, error) {
	n := copy(p, r.member[r.at:])
	r.at = (r.at + n) % len(r.member)
	return n, nil
}

func TestRefusals(t *testing.T) {
	whole := gzipped(bytes.Repeat([]byte("1 2 3\n"), 1000))
	for want, r := range map[string]io.Reader{
		"line 1: this line is past the limit of 32 MB": endless('x'),
		"unpacks past the limit":                       &repeated{member: gzipped(bytes.Repeat([]byte(strings.Repeat("x", 999)+"\n"), 4000))},
		"whole, undamaged file":                        bytes.NewReader(whole[:len(whole)-5]),
		"a MATLAB file":                                strings.NewReader("MATLAB 5.0 MAT-file, Platform"),
		"a Python pickle":                              bytes.NewReader(gzipped([]byte("\x80\x04\x95"))),
		"an SQLite database":                           strings.NewReader("SQLite format 3\x00"),
		"a workbook":                                   bytes.NewReader(zipped("[Content_Types].xml", "", "xl/workbook.xml", "")),
		"several tables (a.csv, b.csv)":                bytes.NewReader(zipped("a.csv", "1", "b.csv", "2")),
		"several tables (c.csv, d.csv)":                bytes.NewReader(tarred("c.csv", "1", "d.csv", "2")),
		"without a table":                              bytes.NewReader(tarred("README", "1")),
		"within an archive":                            bytes.NewReader(gzipped(zipped("a.csv", "1"))),
		"window past the limit":                        strings.NewReader("\x28\xb5\x2f\xfd\x00\xa8\x09\x00\x00x"),
	} {
		l := NewLines("file", r)
		for _, ok := l.Next(); ok; _, ok = l.Next() {
		}
		if err := l.Err(); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAShellReadsQuotedWordsBack(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	for _, word := range []string{"", "plain", "$(echo x)", "`echo x`", `a"b,c`, "it's", "a b\nc", "*", "~", `\`} {
		if got, err := exec.Command("sh", "-c", "printf %s "+Shell(word)).Output(); err != nil || string(got) != word {
			t.Errorf("%q came back as %q, %v", word, got, err)
		}
	}
}

func TestFiguresForPeople(t *testing.T) {
	for want, got := range map[string]string{
		"1,234,567": Count(1234567), "-123": Count(-123), "1 round": Counted(1, "round"), "1,000": Number(999.96), "0.1235": Number(0.12346),
		"10%": Percent(0.0996), "0.25%": Percent(0.0025), "140": Rough(137.7), "a\ufffd[2J": Printable("a\x1b[2J"), "äö…": Short("äöüß", 3),
		"a, b and 1 more": List([]string{"a", "b", "c"}, 2),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
