package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

const (
	maxUnpacked = 16 << 30
	// Traces pack about 5 to 1. A file that still exceeds maxRatio after
	// ratioGrace bytes is refused without waiting for maxUnpacked.
	maxRatio   = 200
	ratioGrace = 64 << 20
	maxLayers  = 3 // as in a gzipped table within a tar.gz
	// maxWindow bounds the memory that an xz or zstd header can ask for. It
	// admits xz -9 and zstd --ultra -22.
	maxWindow = 128 << 20
)

var (
	errTooLarge = advice(fmt.Sprintf("it unpacks past the limit of %d GB, or of %d times its own size; if it really is a table, unpack it first", maxUnpacked>>30, maxRatio))
	errWindow   = advice(fmt.Sprintf("it was packed with a window past the limit of %d MB; unpack it first", maxWindow>>20))
)

// counter counts the bytes that pass.
type counter struct {
	io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	return n, err
}

// limited ends a layer that grows out of proportion to the file.
type limited struct {
	counter
	packed *counter
}

func (l *limited) Read(p []byte) (int, error) {
	if tooLarge(l.n, l.packed.n) {
		return 0, errTooLarge
	}
	n, err := l.counter.Read(p)
	if errors.Is(err, xz.ErrMemlimit) || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		err = errWindow
	}
	return n, err
}

func tooLarge(unpacked, packed int64) bool {
	return unpacked > maxUnpacked || unpacked > ratioGrace && unpacked > maxRatio*packed
}

// packingOf tells a packing by a file's first bytes. It is "" for none.
func packingOf(head []byte) string {
	has := func(at int, magic string) bool { return bytes.HasPrefix(head[min(at, len(head)):], []byte(magic)) }
	switch {
	case has(0, "\x1f\x8b"):
		return "gzip"
	case has(0, "BZh") && has(4, "1AY&SY"):
		return "bzip2"
	case has(0, "\xfd7zXZ\x00"):
		return "xz"
	case has(0, "\x28\xb5\x2f\xfd"), has(0, "\x50\x2a\x4d\x18"): // pzstd starts with a frame to skip
		return "zstd"
	case has(0, "PK\x03\x04"), has(0, "PK\x05\x06"):
		return "zip"
	case has(257, "ustar\x00"), has(257, "ustar  \x00"):
		return "tar"
	}
	return ""
}

// Unpacked returns the content of a file that is not text, or nil if it cannot be unpacked. Lines then says why.
func Unpacked(file io.Reader) io.Reader {
	r, _ := (&Lines{hash: sha256.New()}).unpack(file)
	return r
}

// unpack undoes each layer of packing, and hashes the file as it is read.
func (l *Lines) unpack(file io.Reader) (io.Reader, error) {
	packed := &counter{Reader: io.TeeReader(file, l.hash)}
	var r io.Reader = packed
	for layer := 0; ; layer++ {
		in := bufio.NewReaderSize(r, 1<<15)
		head, short := in.Peek(512)
		if short != nil && short != io.EOF {
			return nil, short
		}
		packing := packingOf(head)
		if packing == "" {
			return in, nil
		}
		if layer == maxLayers || layer > 0 && packing == "zip" {
			return nil, advice("it is an archive within an archive; unpack it first")
		}
		var member string
		var err error
		switch packing {
		case "gzip":
			r, err = newGzip(in)
		case "bzip2":
			r = bzip2.NewReader(in)
		case "xz":
			r, err = xz.NewReader(in, maxWindow)
		case "zstd":
			// With a concurrency of 1 there is no goroutine to close.
			r, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		case "zip":
			r, member, err = openZip(file, packed)
		case "tar":
			r, member, err = openTar(in)
		}
		if errors.Is(err, xz.ErrMemlimit) {
			return nil, errWindow
		}
		if err != nil {
			return nil, err
		}
		r = &limited{counter{Reader: r}, packed}
		if packing == "tar" {
			l.rest = r
		}
		if member != "" {
			packing = Short(member, 60) + " in " + packing
		}
		l.Packing = strings.TrimSuffix(packing+", "+l.Packing, ", ")
	}
}

// paddedGzip reads members that zeros may follow, as tapes and block devices leave.
type paddedGzip struct {
	*gzip.Reader
	from *bufio.Reader
}

func newGzip(from *bufio.Reader) (io.Reader, error) {
	r, err := gzip.NewReader(from)
	return paddedGzip{r, from}, err
}

func (g paddedGzip) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		g.Multistream(false)
		n, err = g.Reader.Read(p)
		if err == io.EOF {
			err = g.nextMember()
		}
	}
	return n, err
}

func (g paddedGzip) nextMember() error {
	for {
		b, err := g.from.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			g.from.UnreadByte()
			return g.Reset(g.from)
		}
	}
}
