package table

import (
	"bufio"
	"bytes"
	"net/mail"
	"regexp"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

var (
	headerLine = regexp.MustCompile(`^[!-9;-~]+:`)
	postmark   = regexp.MustCompile(`^From .* (Mon|Tue|Wed|Thu|Fri|Sat|Sun) [A-Z][a-z]{2} +\d+ \d\d:\d\d`)
	// The archives of mailing lists write "ann at example.org (Ann)".
	spelledAt = regexp.MustCompile(`^(\S+) at (\S+\.\S+)( \(.*\))?$`)
)

// mailbox makes a row of each message in an mbox file.
type mailbox struct {
	*Reader
	unread []byte // a line to look at again, or nil
	header []byte
	buffer *bufio.Reader // saves the parser one for each message
}

// NewMbox reads the columns From, Date and To, where To has Cc and Bcc too.
// Addresses are in lower case, as mail programs spell them as they please.
func NewMbox(lines *text.Lines) *Reader {
	r := &Reader{Lines: lines, Format: Mbox, Header: &Row{Fields: bytes.Fields([]byte("From Date To"))}}
	r.read = (&mailbox{Reader: r, buffer: bufio.NewReader(nil)}).next
	r.sampleRecords()
	if !slices.ContainsFunc(r.Sample, func(row Row) bool { return len(row.Fields[2]) > 0 }) {
		r.Header.Fields = r.Header.Fields[:2] // a list's archive names no receivers
		for i := range r.Sample {
			r.Sample[i].Fields = r.Sample[i].Fields[:2]
		}
	}
	return r
}

func (m *mailbox) take() (line []byte, ok bool) {
	if m.unread == nil {
		return m.Lines.Next()
	}
	line, m.unread = m.unread, nil
	return line, true
}

func (m *mailbox) next() bool {
	for m.err == nil {
		line, ok := m.take()
		if !ok {
			break
		}
		if !bytes.HasPrefix(line, []byte("From ")) {
			continue
		}
		m.row.Line = m.Number
		marked := postmark.Match(line)
		// Not every program escapes a line of the body that starts with From.
		if h := m.readHeader(); m.err == nil && (marked || h.Get("From") != "" && h.Get("Date") != "") {
			m.fill(h)
			return true
		}
	}
	return false
}

func (m *mailbox) readHeader() mail.Header {
	m.header = m.header[:0]
	for line, ok := m.take(); ok && len(line) > 0; line, ok = m.take() {
		folded := len(m.header) > 0 && (line[0] == ' ' || line[0] == '\t')
		if bytes.HasPrefix(line, []byte("From ")) || len(m.header) == 0 && !headerLine.Match(line) {
			m.unread = line
			break
		}
		if folded || headerLine.Match(line) { // a broken line must not hide the headers after it
			m.header = append(append(m.header, line...), '\n')
		}
		if len(m.header) > text.MaxLine {
			m.err = fault.AtLine(m.Path, m.row.Line, "this message's header is past the limit of %d MB; check that the file is an mbox", text.MaxLine>>20)
			return nil
		}
	}
	if len(m.header) == 0 {
		return nil
	}
	m.buffer.Reset(bytes.NewReader(append(m.header, '\n')))
	message, err := mail.ReadMessage(m.buffer)
	if err != nil {
		return nil // the empty row is a bad one
	}
	return message.Header
}

func (m *mailbox) fill(h mail.Header) {
	var to []byte
	for _, list := range slices.Concat(h["To"], h["Cc"], h["Bcc"]) {
		to = addValue(to, strings.ToLower(list))
	}
	from := spelledAt.ReplaceAllString(strings.ToLower(h.Get("From")), "$1@$2")
	m.row.Fields = [][]byte{[]byte(from), []byte(h.Get("Date")), to}[:len(m.Header.Fields)]
}
