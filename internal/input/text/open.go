// Package text reads a file as lines of UTF-8, however it was packed, encoded
// and ended, and makes users' text safe to show.
package text

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"mixsim/configs"
	"mixsim/internal/disk"
	"mixsim/internal/fault"
)

// Example is the prefix of the files that are built into the program.
const Example = "example:"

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
