package table

import (
	"encoding/json"
	"errors"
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
	source  *jsonText
	decoder *json.Decoder
	columns map[string]int
	open    bool // to new columns
	inArray bool
	wrapped bool // the array lies within an object
	depth   int  // of that array
	opened  bool // the last token of the wrapping began an array
}

// NewJSON reads JSON Lines, arrays of objects, or such an array under a key of one object.
// There, a telling key sets the records apart from other lists.
func NewJSON(lines *text.Lines, telling func(key []byte) bool) *Reader {
	r := &Reader{Lines: lines, Format: JSON, Header: &Row{}}
	o := &objects{Reader: r, source: &jsonText{lines: lines}, columns: map[string]int{}, open: true}
	o.decoder = o.source.decoder()
	o.unwrap(telling)
	r.read = o.next
	r.sampleRecords()
	o.open = false
	return r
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
		o.err = fault.AtLine(o.Path, o.source.line(o.decoder),
			"this JSON cannot be read: %v; give an object for each row, one on a line or all in one array", err)
	}
	return err == nil
}

// object reads the next one into the row, or returns io.EOF.
func (o *objects) object() error {
	for {
		o.source.size = 0
		token, err := o.decoder.Token()
		switch {
		case err != nil:
			return err
		case token == json.Delim('[') && !o.inArray:
			o.inArray = true
		case token == json.Delim(']') && o.wrapped:
			return o.finish()
		case token == json.Delim(']'):
			o.inArray = false
		case token != json.Delim('{'):
			return errors.New("a value is no object")
		default:
			o.row.Line = o.source.line(o.decoder)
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
		return errTooDeep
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
	if opening, nests := token.(json.Delim); nests {
		return o.members(name, opening == '{', depth+1)
	}
	if value, ok := spell(token); ok {
		o.add(name, value)
	}
	return err
}

// spell returns a plain value as text, or false for null.
func spell(token json.Token) (string, bool) {
	switch v := token.(type) {
	case string:
		return strings.TrimSpace(v), true
	case json.Number:
		return string(v), true
	case bool:
		return strconv.FormatBool(v), true
	}
	return "", false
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
