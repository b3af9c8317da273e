package table

import (
	"bytes"
	"regexp"
)

// cutComment takes the mark off a comment. It returns the mark too if no space follows it.
func cutComment(line []byte) (rest []byte, mark string, comment bool) {
	s := trim(line)
	marked := len(s) > 0 && (s[0] == '#' || s[0] == '%' || s[0] == '/' && bytes.HasPrefix(s, []byte("//")) || s[0] == '`' && bytes.HasPrefix(s, []byte("```")))
	if !marked || IsError(s) {
		return line, "", false
	}
	rest = bytes.TrimLeft(s, "#%/`")
	if len(rest) > 0 && rest[0] != ' ' && rest[0] != '\t' {
		mark = string(s[:len(s)-len(rest)])
	}
	return rest, mark, true
}

func holdsData(line []byte) bool {
	_, _, comment := cutComment(line)
	return !comment && len(trim(line)) > 0
}

var errorCell = regexp.MustCompile(`^#(N/A|[A-Z/0]{3,6}[!?])`)

// IsError reports whether a field starts with a spreadsheet's error, such as #REF!.
func IsError(field []byte) bool { return len(field) > 0 && field[0] == '#' && errorCell.Match(field) }

// bare is true if s is empty or has printable ASCII at both ends.
func bare(s []byte) bool { return len(s) == 0 || s[0]-'!' < 0x5e && s[len(s)-1]-'!' < 0x5e }

// trim drops spaces of any kind, and the NULs that pad fixed-width exports.
func trim(s []byte) []byte {
	if bare(s) {
		return s
	}
	return bytes.TrimSpace(bytes.Trim(bytes.TrimSpace(s), "\x00\x1a"))
}

// split appends the fields of a line, which it does not change.
func split(fields [][]byte, line []byte, separator byte) (_ [][]byte, broken bool) {
	alike := separator
	if separator == Space {
		alike = '\t'
	}
	ends := func(b byte) bool { return b == separator || b == alike }
	skip := func(at int, separators bool) int {
		for at < len(line) && (line[at] == ' ' || line[at] == '\t') && (separators || !ends(line[at])) {
			at++
		}
		return at
	}
	for at := 0; at <= len(line) && len(fields) <= maxFields; at++ {
		at = skip(at, separator == Space)
		start := at
		if at == len(line) || line[at] != '"' {
			for at < len(line) && !ends(line[at]) {
				at++
			}
			field := line[start:at]
			if !bare(field) { // asked here too, as the call costs a few percent of a trace's reading
				field = trim(field)
			}
			fields = append(fields, field)
			continue
		}
		escaped := false
		for at++; at < len(line); at++ {
			if line[at] == '"' {
				if at+1 == len(line) || line[at+1] != '"' {
					break
				}
				at++
				escaped = true
			}
		}
		if at >= len(line) {
			return fields, true
		}
		field := line[start+1 : at]
		if escaped {
			field = bytes.ReplaceAll(field, []byte(`""`), []byte(`"`))
		}
		at = skip(at+1, false)
		if at < len(line) && !ends(line[at]) {
			// The quotes are part of the text, as in "Lee, Ann" <ann@example.org>.
			if bytes.IndexByte(field, '\n') >= 0 {
				return fields, true
			}
			for at < len(line) && !ends(line[at]) {
				at++
			}
			field = line[start:at]
		}
		fields = append(fields, trim(field))
	}
	for len(fields) > 0 && len(fields) <= maxFields && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields, false
}
