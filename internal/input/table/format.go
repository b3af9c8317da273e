package table

import (
	"regexp"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

// The formats of text that are more than a delimited table.
const (
	JSON         = "JSON"
	Mbox         = "mbox"
	MatrixMarket = "Matrix Market"
	Chat         = "chat export"
	MailLog      = "a mail server's log"
	XML          = "XML or HTML"
)

// ListMark parts the values of a record's field that has several.
const ListMark = "\x1f"

const chatStamp = `\x{200e}?\[?\d{1,4}[./-]\d\d?[./-]\d{2,4},? \d\d?[:.]\d\d([:.]\d\d)?(\pZ?[AaPp]\.?\pZ?[Mm]\.?)?(\] | - )`

// What syslog has of Postfix, Sendmail and OpenSMTPD, and Exim's own log.
const (
	syslogMail = `([A-Z][a-z]{2} +\d+ [\d:.]+|\d{4}-\d\d-\d\dT\S+) \S+ (postfix[\w/-]*|sendmail|sm-mta|exim4?|smtpd)\[\d+\]: `
	eximMail   = `\d{4}-\d\d-\d\d [\d:.]+ ([-+]\d{4} )?(\[\d+\] )?\w{6}-\w{6,11}-\w{2,4} (<=|=>) `
)

var formats = []struct {
	name  string
	start *regexp.Regexp
}{
	{Mbox, regexp.MustCompile(`\A\s*From .*\d:\d\d.*\n[\w-]+:`)},
	{MatrixMarket, regexp.MustCompile(`(?i)\A\s*%+ ?MatrixMarket`)},
	{MailLog, regexp.MustCompile(`\A(.*\n){0,20}(` + syslogMail + `|` + eximMail + `)`)},
	// WhatsApp, which may start with a notice that has no sender, and IRC.
	{Chat, regexp.MustCompile(`\A\s*(` + chatStamp + `.*\n){0,5}` + chatStamp + `[^:\n]+: |\A(.*\n){0,5}\[?[\d :T-]*\d:\d\d\]? +<[^@>\s]+> [^<]`)},
	// JSON below a comment is faulty JSON, and no table.
	{JSON, regexp.MustCompile(`\A\s*([#/\x60].*\n\s*)*(\{\s*"|\[\s*([\[{"]|[\d.]+\s*,))`)},
	{XML, regexp.MustCompile(`(?i)\A\s*<(\?xml|!doctype|html|graphml|gexf)`)},
}

// FormatOf tells a format by the start of a file. It is "" for delimited text.
func FormatOf(lines *text.Lines) string {
	for _, f := range formats {
		if f.start.Match(lines.Head) {
			return f.name
		}
	}
	return ""
}

// RefuseOthers names the format of a file that should be a table of numbers.
func RefuseOthers(lines *text.Lines) error {
	if format := FormatOf(lines); format != "" {
		return fault.New(lines.Path, "", "its format is %s, which is not read here; save the whole matrix as CSV, with its zeros", format)
	}
	return nil
}

// sampleRecords reads the first records, which decide what the columns are.
func (r *Reader) sampleRecords() {
	for size := 0; len(r.Sample) < sampleLines && size < sampleBytes && r.read(); {
		size += r.keep()
	}
	for i := range r.Sample {
		row := &r.Sample[i]
		row.Fields = append(row.Fields, make([][]byte, len(r.Header.Fields)-len(row.Fields))...)
	}
}

// addValue appends a value to a field, which may have others.
func addValue(field []byte, value string) []byte {
	if len(field) > 0 {
		field = append(field, ListMark...)
	}
	return append(field, value...)
}
