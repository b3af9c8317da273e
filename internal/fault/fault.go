// Package fault marks the errors that the user's input causes, which end the
// program with status 2.
package fault

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Fault is one thing wrong with the input.
type Fault struct {
	File  string
	Where string // a key, a line or a flag
	Text  string // the cause, then the fix
}

func (f *Fault) Error() string {
	text := f.Text
	for _, part := range []string{f.Where, f.File} {
		if part != "" {
			text = part + ": " + text
		}
	}
	return text
}

// New returns a fault. Either of file and where may be empty.
func New(file, where, format string, args ...any) error {
	return &Fault{file, where, fmt.Sprintf(format, args...)}
}

// AtLine returns a fault in a line of a file.
func AtLine(file string, line int, format string, args ...any) error {
	return New(file, fmt.Sprint("line ", line), format, args...)
}

// Is reports whether err holds a fault.
func Is(err error) bool {
	var f *Fault
	return errors.As(err, &f)
}

// Split undoes errors.Join.
func Split(err error) []error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		if err == nil {
			return nil
		}
		return []error{err}
	}
	var all []error
	for _, part := range joined.Unwrap() {
		all = append(all, Split(part)...)
	}
	return all
}

// Nearest returns the option of which word could be a misspelling, or "".
func Nearest(word string, options []string) string {
	word = strings.ToLower(word[:min(len(word), 100)])
	best, least := "", min(4, max(2, len(word)/2+1))
	for _, option := range options {
		if d := levenshtein.ComputeDistance(word, strings.ToLower(option)); d < least && d < len(option) {
			best, least = option, d
		}
	}
	return best
}

// Choose is the fix for a word that is none of the options.
func Choose(word string, options []string) string {
	if near := Nearest(word, options); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "use one of " + strings.Join(options, ", ")
}
