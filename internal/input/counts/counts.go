// Package counts reads X or Y, the messages of each user in each round, from CSV,
// npy or npz. Its errors are faults.
package counts

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"os"
	"strconv"

	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

// The limits of a file.
const (
	maxCount   = 1_000_000_000
	maxColumns = 1_000_000
)

// Layout is how a file was understood.
type Layout struct {
	Path     string
	Labels   []string
	Named    bool // the labels are the file's own, and not positions
	Warnings []string
	axis
	numbers  axis    // the rounds' own, where a table has times beside them
	usualGap int64   // between the times of a list, or 0
	list     []entry // in the order of rounds and columns, or nil for a table
}

// reader hands out the rows of a file as it has them.
type reader struct {
	Layout
	// next fills a row that has a cell for each label, or returns io.EOF.
	next func(row []int32) error
	file *os.File
}

// open reads a file's header. Its content tells the format, whatever its name.
func open(path string) (*reader, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fault.New(path, "", "this is a folder, a pipe or a device, and counts are read twice; name a CSV or npy file")
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, fault.New(path, "", "%v; check the path", disk.Cause(err))
	}
	r, err := newReader(path, f)
	if err != nil {
		f.Close()
		return nil, err
	}
	r.file = f
	return r, nil
}

func newReader(path string, file io.ReaderAt) (*reader, error) {
	whole := func() io.Reader { return io.NewSectionReader(file, 0, math.MaxInt64) }
	// An array of mostly zeros may pack better than the limit for text allows.
	var content io.Reader
	content, err := gzip.NewReader(whole())
	if err != nil {
		content = text.Unpacked(whole())
	}
	r := &reader{Layout: Layout{Path: path}}
	if content != nil {
		in := bufio.NewReader(content)
		if head, _ := in.Peek(len(npyMagic)); bytes.Equal(head, []byte(npyMagic)) {
			return r, r.startNPY(in)
		}
	}
	return r, r.startCSV(text.NewLines(path, whole()))
}

func positions(n int) []string {
	labels := make([]string, n)
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	return labels
}

// objection says why a number is no count, with the fix, or is empty.
func objection(v float64) string {
	switch {
	case math.IsNaN(v):
		return "is not a number; write a count, with 0 for none"
	case v < 0:
		return "is negative; write a count, with 0 for none"
	case v > maxCount:
		return "is past the limit of " + text.Count(maxCount) + " messages; remove any column of times, or use shorter rounds"
	case v != math.Floor(v):
		return "is not a whole number; give counts, not rates or means"
	}
	return ""
}
