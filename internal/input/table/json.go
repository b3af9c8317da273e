package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

const (
	maxKeys  = 1000
	maxDepth = 100
	maxKey   = 200 // bytes of a nested key; a longer one names no column
)

// objects makes a row of each JSON object. A nested key is a column such as from.id.
type objects struct {
	*Reader
	decoder *json.Decoder
	columns map[string]int
	open    bool // to new columns
	inArray bool
	blank   bool // the latest piece
	size    int  // bytes read since the latest object
}

// NewJSON reads JSON Lines, or arrays of objects.
func NewJSON(lines *text.Lines) *Reader {
	r := &Reader{Lines: lines, Format: JSON, Header: &Row{}}
	o := &objects{Reader: r, columns: map[string]int{}, open: true}
	o.decoder = json.NewDecoder(o)
	o.decoder.UseNumber()
	r.read = o.next
	r.sampleRecords()
	o.open = false
	return r
}

// Read feeds the decoder in small pieces, which keeps line cheap.
func (o *objects) Read(p []byte) (int, error) {
	for o.size <= text.MaxLine {
		n, err := o.Lines.Read(p[:min(len(p), 1024)])
		o.size += n
		// The decoder would scan a long run of spaces again for each piece.
		wasBlank := o.blank
		o.blank = len(bytes.TrimLeft(p[:n], " \t\n")) == 0
		if err != nil || !wasBlank || !o.blank {
			return n, err
		}
	}
	return 0, fmt.Errorf("an object is past the limit of %d MB", text.MaxLine>>20)
}

// line returns the line that the decoder has come to.
func (o *objects) line() int {
	ahead, _ := io.ReadAll(o.decoder.Buffered())
	return 1 + o.Number - bytes.Count(ahead, []byte{'\n'})
}

func (o *objects) next() bool {
	if o.err != nil {
		return false
	}
	err := o.object()
	if err == io.EOF && o.inArray {
		err = io.ErrUnexpectedEOF
	}
	if err != nil && err != io.EOF && o.Lines.Err() == nil {
		o.err = fault.AtLine(o.Path, o.line(), "this JSON cannot be read: %v; give an object for each message, one on a line or all in one array", err)
	}
	return err == nil
}

// object reads the next one into the row, or returns io.EOF.
func (o *objects) object() error {
	for {
		o.size = 0
		token, err := o.decoder.Token()
		switch {
		case err != nil:
			return err
		case token == json.Delim('[') && !o.inArray:
			o.inArray = true
		case token == json.Delim(']'):
			o.inArray = false
		case token != json.Delim('{'):
			return errors.New("a value is no object")
		default:
			o.row.Line = o.line()
			for j := range o.row.Fields {
				o.row.Fields[j] = o.row.Fields[j][:0]
			}
			err = o.members("", true, 0)
			if err == io.EOF {
				err = io.ErrUnexpectedEOF
			}
			return err
		}
	}
}

// members reads the rest of an object, or of an array if it has no keys.
func (o *objects) members(path string, keyed bool, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("it is nested past the limit of %d levels", maxDepth)
	}
	for o.decoder.More() {
		name := path
		if keyed {
			token, err := o.decoder.Token()
			if err != nil {
				return err
			}
			name, _ = token.(string)
			if path != "" {
				name = path[:min(len(path), maxKey)] + "." + name
			}
		}
		if err := o.value(name, depth); err != nil {
			return err
		}
	}
	_, err := o.decoder.Token()
	return err
}

func (o *objects) value(name string, depth int) error {
	token, err := o.decoder.Token()
	switch v := token.(type) {
	case json.Delim:
		return o.members(name, v == '{', depth+1)
	case string:
		o.add(name, strings.TrimSpace(v))
	case json.Number:
		o.add(name, string(v))
	case bool:
		o.add(name, strconv.FormatBool(v))
	}
	return err
}

func (o *objects) add(name, value string) {
	j, known := o.columns[name]
	if !known {
		if !o.open || len(o.columns) == maxKeys || len(name) > maxKey {
			return
		}
		j = len(o.columns)
		o.columns[name] = j
		o.Header.Fields = append(o.Header.Fields, []byte(name))
		o.row.Fields = append(o.row.Fields, nil)
	}
	o.row.Fields[j] = addValue(o.row.Fields[j], value)
}
