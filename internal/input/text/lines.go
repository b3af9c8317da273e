package text

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"mixsim/internal/disk"
	"mixsim/internal/fault"
)

// MaxLine is the longest line, in bytes: a profile over a million receivers fits.
const MaxLine = 32 << 20

const headBytes = 4096

var byteOrderMark = []byte("\ufeff")

// Lines hands out the lines of a file without their ends.
type Lines struct {
	Path     string
	Packing  string // such as "gzip", or "" for none
	Encoding string
	Number   int // of the latest line, from 1
	// Head is the start of the text, by which a format is told.
	Head []byte

	text    io.Reader // unpacked and decoded
	rest    io.Reader // of a tar archive's first table
	legacy  int       // the first line that was not UTF-8
	scanner *bufio.Scanner
	hash    hash.Hash
	closer  io.Closer
	decoded []byte
	err     error
}

// NewLines reads from r, and calls it path in faults.
func NewLines(path string, r io.Reader) *Lines {
	l := &Lines{Path: path, hash: sha256.New()}
	r, l.err = l.unpack(r)
	if l.err == nil {
		r, l.Encoding, l.err = decode(r)
	}
	if l.err == nil {
		l.err = l.peek(&lineEnds{from: r})
	}
	l.scanner = bufio.NewScanner(l.text)
	l.scanner.Buffer(make([]byte, 1<<16), MaxLine)
	return l
}

func (l *Lines) peek(r io.Reader) error {
	in := bufio.NewReaderSize(r, headBytes)
	head, err := in.Peek(headBytes)
	l.Head = bytes.Clone(bytes.TrimPrefix(head, byteOrderMark))
	l.text = in
	if err != nil && err != io.EOF {
		return err
	}
	_, err = in.Discard(len(head) - len(l.Head))
	return err
}

// Read hands out the text, for a format that is not read by lines.
func (l *Lines) Read(p []byte) (n int, err error) {
	if l.err != nil {
		return 0, l.err
	}
	n, err = l.text.Read(p)
	l.Number += bytes.Count(p[:n], []byte{'\n'})
	if err != io.EOF {
		l.err = err
	}
	return n, err
}

// Next returns a line that is valid until the next call, or false at the end
// of the file or on an error.
func (l *Lines) Next() ([]byte, bool) {
	if l.err != nil {
		return nil, false
	}
	more := l.scanner.Scan()
	// A scanner would hand out the half line that precedes a read error.
	l.err = l.scanner.Err()
	if !more || l.err != nil {
		return nil, false
	}
	l.Number++
	// Files that were joined have a byte-order mark at each seam.
	line := bytes.TrimPrefix(l.scanner.Bytes(), byteOrderMark)
	if utf8.Valid(line) {
		return line, true
	}
	if l.legacy == 0 {
		l.legacy = l.Number
		l.Encoding = "Windows-1252"
	}
	l.decoded = l.decoded[:0]
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
			if r == utf8.RuneError {
				r = rune(line[0]) // the five unused bytes stay distinct
			}
		}
		l.decoded = utf8.AppendRune(l.decoded, r)
		line = line[size:]
	}
	return l.decoded, true
}

// Err returns the fault that ended the lines early, if any.
func (l *Lines) Err() error {
	_, advised := errors.AsType[advice](l.err)
	switch {
	case l.err == nil:
		return nil
	case advised:
		return fault.New(l.Path, "", "%v", l.err)
	case errors.Is(l.err, bufio.ErrTooLong):
		return fault.AtLine(l.Path, l.Number+1, "this line is past the limit of %d MB; check that the file is text with a row on each line", MaxLine>>20)
	}
	return fault.New(l.Path, "", "cannot be read past line %d: %v; check that it is a whole, undamaged file", l.Number, disk.Cause(l.err))
}

// Explain returns err, unless the archive that is being read is itself at fault.
// A tar archive shows a second table only after the first.
func (l *Lines) Explain(err error) error {
	if l.rest != nil && l.err == nil {
		_, l.err = io.Copy(io.Discard, l.rest)
	}
	return cmp.Or(l.Err(), err)
}

// Warnings says what had to be assumed about the lines so far.
func (l *Lines) Warnings() []string {
	if l.legacy == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The file is not UTF-8 (line %d) and was read as Windows-1252; if names look wrong, save it as UTF-8.", l.legacy)}
}

// Hash returns the SHA-256 of the file's bytes, once every line has been read.
func (l *Lines) Hash() string { return hex.EncodeToString(l.hash.Sum(nil)) }

// Close releases the file.
func (l *Lines) Close() {
	if l.closer != nil {
		l.closer.Close()
	}
}

// lineEnds turns CR and CR LF into LF.
type lineEnds struct {
	from    io.Reader
	afterCR bool
}

func (e *lineEnds) Read(p []byte) (n int, err error) {
	// Filling p keeps the scanner from searching a long line again and again.
	for n < len(p) && err == nil {
		var more int
		more, err = e.from.Read(p[n:])
		n += more
	}
	if !e.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := 0
	for _, b := range p[:n] {
		skip := b == '\n' && e.afterCR
		e.afterCR = b == '\r'
		if e.afterCR {
			b = '\n'
		}
		if !skip {
			p[kept] = b
			kept++
		}
	}
	return kept, err
}
