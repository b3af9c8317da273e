package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

var (
	errTooDeep = fmt.Errorf("it is nested past the limit of %d levels", maxDepth)
	errMore    = errors.New("more follows the end of its outermost value")
)

// Step leads into a JSON object by a key, or into an array by a position from 1.
type Step struct {
	Key     string
	InArray bool
}

// walk visits the first token of a value, and of each value within it.
func walk(d *json.Decoder, path []Step, visit func([]Step, json.Token) error) error {
	if len(path) > maxDepth {
		return errTooDeep
	}
	token, err := d.Token()
	if err == nil {
		err = visit(path, token)
	}
	opening, nests := token.(json.Delim)
	if err != nil || !nests {
		return err
	}
	path = append(path, Step{InArray: opening == '['})
	for at := 1; d.More(); at++ {
		step := &path[len(path)-1]
		if step.InArray {
			step.Key = strconv.Itoa(at)
		} else if token, err = d.Token(); err != nil {
			return err
		} else {
			step.Key, _ = token.(string)
		}
		if err := walk(d, path, visit); err != nil {
			return err
		}
	}
	_, err = d.Token()
	return err
}

// Leaves visits each plain value of a file that is one JSON value. A null is empty. Its errors are faults.
func Leaves(lines *text.Lines, visit func(path []Step, value []byte) error) error {
	source := &jsonText{lines: lines}
	d := source.decoder()
	err := walk(d, nil, func(path []Step, token json.Token) error {
		source.size = 0
		if _, nests := token.(json.Delim); nests {
			return nil
		}
		value, _ := spell(token)
		return visit(path, []byte(value))
	})
	if err == nil {
		err = atEnd(d)
	} else if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	if err != nil && !fault.Is(err) {
		return lines.Explain(fault.AtLine(lines.Path, source.line(d), "this JSON cannot be read: %v; mend it, or save the table as CSV",
			err))
	}
	return err
}

func atEnd(d *json.Decoder) error {
	if _, err := d.Token(); err != io.EOF {
		return errMore
	}
	return nil
}

func joinKeys(path []Step) string {
	var keys []string
	for _, step := range path {
		keys = append(keys, step.Key[:min(len(step.Key), maxKey)])
	}
	return strings.Join(keys, ".")
}

// usualList is the key whose records need no confirming.
const usualList = "messages"

// wrappedLists looks ahead for the lists of records in a file that is one object. It returns where each starts, by its key.
func (t *jsonText) wrappedLists(telling func(key []byte) bool) map[string]int64 {
	var read bytes.Buffer
	defer func() { t.unread(read.Bytes()) }()
	d := json.NewDecoder(io.TeeReader(io.LimitReader(t, sampleBytes), &read))
	d.UseNumber()
	inArray := func(step Step) bool { return step.InArray }
	lists, name, start := map[string]int64{}, "", int64(0)
	err := walk(d, nil, func(path []Step, token json.Token) error {
		switch at := slices.IndexFunc(path, inArray); {
		case len(path) == 0 && token != json.Delim('{'):
			return errMore
		case at < 0 && token == json.Delim('['):
			name, start = joinKeys(path), d.InputOffset()
		case at < 0 || at == len(path)-1 || lists[name] > 0 || slices.ContainsFunc(path[at+1:], inArray):
		case telling([]byte(path[len(path)-1].Key)):
			lists[name] = start
		}
		return nil
	})
	if err == nil && d.More() {
		return nil
	}
	return lists
}

// unwrap moves into the list of records, if the file is one object that holds such a list.
func (o *objects) unwrap(telling func(key []byte) bool) {
	lists := o.source.wrappedLists(telling)
	keys := slices.Sorted(maps.Keys(lists))
	switch {
	case len(keys) == 0:
		return
	case len(keys) > 1 && lists[usualList] == 0:
		o.err = fault.New(o.Path, "", "this JSON has several lists of records (%s); keep only the one to read", text.List(keys, 4))
		return
	case len(keys) > 1 || keys[0] != usualList:
		if len(keys) > 1 {
			keys[0] = usualList
		}
		o.assumed = []string{fmt.Sprintf("Only the list under the key %s is read.", text.Quote(keys[0]))}
	}
	for o.decoder.InputOffset() < lists[keys[0]] && o.skip() == nil {
	}
	o.inArray, o.wrapped = true, true
}

// skip passes over a token of the wrapping.
func (o *objects) skip() error {
	o.source.size = 0
	token, err := o.decoder.Token()
	if o.wrapped && o.opened && token == json.Delim('{') && o.assumed == nil {
		o.assumed = []string{"A further list follows the one that is read, and is left out. Join them if it holds records too."}
	}
	o.opened = token == json.Delim('[')
	switch token {
	case json.Delim('{'), json.Delim('['):
		o.depth++
	case json.Delim('}'), json.Delim(']'):
		o.depth--
	}
	return err
}

// finish reads the wrapping that follows the list, so that no second list of a joined file is lost.
func (o *objects) finish() error {
	for o.depth--; o.depth > 0; {
		if err := o.skip(); err != nil {
			return err
		}
	}
	o.inArray, o.wrapped = false, false
	if err := atEnd(o.decoder); err != nil {
		return err
	}
	return io.EOF
}
