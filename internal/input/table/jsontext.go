package table

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"mixsim/internal/input/text"
)

// pythonWords are what Python's json module writes for numbers that JSON lacks.
var pythonWords = []string{"NaN", "Infinity", "-Infinity"}

// jsonText feeds a decoder in small pieces, which keeps line cheap, and with null for the pythonWords.
type jsonText struct {
	lines *text.Lines
	ready []byte // not yet handed out
	held  int    // line ends in ready
	size  int    // bytes read since the latest record
	end   error

	piece            [1024]byte
	word             []byte // outside quotes, which may go on in the next piece
	inString, escape bool
	blank            bool // the latest piece
}

func (t *jsonText) decoder() *json.Decoder {
	d := json.NewDecoder(t)
	d.UseNumber()
	return d
}

func (t *jsonText) Read(p []byte) (int, error) {
	for len(t.ready) == 0 && t.end == nil {
		t.fill()
	}
	if len(t.ready) == 0 {
		return 0, t.end
	}
	n := copy(p[:min(len(p), len(t.piece))], t.ready)
	t.ready, t.held = t.ready[n:], t.held-bytes.Count(p[:n], []byte{'\n'})
	return n, nil
}

// unread puts text back.
func (t *jsonText) unread(read []byte) {
	t.ready, t.held = append(read, t.ready...), t.held+bytes.Count(read, []byte{'\n'})
}

func (t *jsonText) fill() {
	if t.size > text.MaxLine {
		t.end = fmt.Errorf("an object is past the limit of %d MB", text.MaxLine>>20)
		return
	}
	n, err := t.lines.Read(t.piece[:])
	t.size, t.end = t.size+n, err
	// The decoder would scan a long run of spaces again for each piece.
	wasBlank := t.blank
	t.blank = !t.inString && len(bytes.TrimLeft(t.piece[:n], " \t\n")) == 0
	if wasBlank && t.blank && err == nil {
		return
	}
	out := make([]byte, 0, len(t.word)+n)
	for _, b := range t.piece[:n] {
		if !t.inString && (b == '-' || b|0x20-'a' < 26) && len(t.word) < len(t.piece) {
			t.word = append(t.word, b)
			continue
		}
		if len(t.word) > 0 {
			out = t.endWord(out)
		}
		out = append(out, b)
		t.inString, t.escape = t.inString != (b == '"' && !t.escape), t.inString && b == '\\' && !t.escape
	}
	if err == io.EOF {
		out = t.endWord(out)
	}
	t.ready, t.held = out, bytes.Count(out, []byte{'\n'})
}

func (t *jsonText) endWord(out []byte) []byte {
	word := t.word
	t.word = t.word[:0]
	if slices.Contains(pythonWords, string(word)) {
		return append(out, "null"...)
	}
	return append(out, word...)
}

// line returns the line that a decoder has come to.
func (t *jsonText) line(d *json.Decoder) int {
	ahead, _ := io.ReadAll(d.Buffered())
	return 1 + t.lines.Number - t.held - bytes.Count(ahead, []byte{'\n'})
}
