// Package disk writes files so that a crash or a full disk never leaves half of one.
package disk

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"mixsim/internal/fault"
)

// Write gives path the bytes that fill writes, all of them or none. The caller
// must be the only writer of path. It need not check the writer's errors.
func Write(path string, fill func(io.Writer) error) error {
	temporary := path + ".partial"
	f, err := os.Create(temporary)
	if err == nil {
		w := bufio.NewWriterSize(f, 1<<16)
		err = fill(w)
		if err == nil {
			err = w.Flush()
		}
		if err == nil {
			err = f.Sync()
		}
		err = errors.Join(err, f.Close())
		if err == nil {
			err = Rename(temporary, path)
		}
	}
	if err != nil {
		os.Remove(temporary)
		return fmt.Errorf("cannot write %s: %w", path, Cause(err))
	}
	return nil
}

// WriteText is Write for a string.
func WriteText(path, content string) error {
	return Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	})
}

// WriteJSON is Write for what EncodeJSON writes.
func WriteJSON[T any](path string, value T) error {
	return Write(path, func(w io.Writer) error { return EncodeJSON(w, value) })
}

// EncodeJSON writes value with indentation.
func EncodeJSON[T any](w io.Writer, value T) error {
	if d, ok := any(value).(interface{ Unworded() bool }); ok && d.Unworded() {
		return fmt.Errorf("a %T has notes without their warnings, which is a bug in mixsim", value)
	}
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(value)
}

// ReadJSON reads a stored file whose "format" field must lie from 1 to newest.
func ReadJSON[T any](path string, newest int) (*T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.New(path, "", "%v; name a folder that mixsim has finished writing", Cause(err))
	}
	var head struct{ Format int }
	err = json.Unmarshal(data, &head)
	if err == nil && head.Format > newest {
		return nil, TooNew(path, head.Format, newest)
	}
	value := new(T)
	if err == nil {
		err = json.Unmarshal(data, value)
	}
	if err == nil && head.Format < 1 {
		err = errors.New("it states no format")
	}
	if err != nil {
		return nil, fault.New(path, "", "this file is damaged or not mixsim's (%v); restore it, or run again into another folder", err)
	}
	return value, nil
}

// TooNew is the fault of a file that a later release wrote.
func TooNew(path string, format, newest int) error {
	return fault.New(path, "format", "this file has format %d, and this mixsim reads up to %d; use a newer mixsim", format, newest)
}

// Cause takes the operation and the path off an error of package os.
func Cause(err error) error {
	if p, ok := errors.AsType[*fs.PathError](err); ok {
		return p.Err
	}
	return err
}

// Exists reports whether anything is at path.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Same reports whether two paths lead to one file.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Lock makes a folder if need be, and keeps other processes out of it until
// unlock is called or this one ends, however it does.
func Lock(dir string) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fault.New(dir, "", "cannot make this folder: %v; name another", Cause(err))
	}
	lock := flock.New(filepath.Join(dir, ".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fault.New(dir, "", "cannot lock this folder: %v; use one that you can write to, on a file system with locks", Cause(err))
	case !locked:
		return nil, fault.New(dir, "", "another mixsim is using this folder; wait for it, or name another")
	}
	return func() { lock.Close() }, nil
}
