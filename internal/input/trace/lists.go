package trace

import (
	"fmt"
	"io"
	"mime"
	"net/mail"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

const noLists = "none"

// ReceiverSeparators are the values of the key receiver_separator, in the order
// in which they are tried: a name such as "Lee, Ann" may hold a later one.
var ReceiverSeparators = []string{"semicolon", "pipe", "comma", "space", noLists}

var listSeparators = map[string]string{"semicolon": ";", "pipe": "|", "comma": ",", "space": " "}

var (
	// Only the addresses matter, so a name may be in any character set.
	addressParser = mail.AddressParser{WordDecoder: &mime.WordDecoder{CharsetReader: func(_ string, r io.Reader) (io.Reader, error) { return r, nil }}}
	// bracketed is a list as Python, JSON or SQL writes it, and not a word such as [deleted].
	bracketed = regexp.MustCompile(`^[\[{](\s*\d*\s*|['"].*|.*[,@].*)[\]}]$`)
	// oneAddress is a list of one: with a name, or ended as a list is.
	oneAddress = regexp.MustCompile(`<.*@.*>|@[^,;]*[,;]$`)
	// surname has a comma that parts nothing, as in Lee, Ann <ann@example.org>.
	surname    = regexp.MustCompile(`(^|[,;])[^,;@<>"]+,([^,;@<>"]+<)`)
	emptyGroup = regexp.MustCompile(`^[^@,]*:\s*;$`)
)

// splitList returns the ids in a field: those that the separator parts, if there
// is one, and those that the field itself shows to be a list.
func splitList(field, separator string) (ids []string) {
	for part := range strings.SplitSeq(field, table.ListMark) {
		switch {
		case !strings.ContainsAny(part, ",;| [{"):
			ids = append(ids, part)
		case bracketed.MatchString(part):
			ids = append(ids, items(part[1:len(part)-1])...)
		case emptyGroup.MatchString(part): // undisclosed-recipients:;
		case strings.Count(part, "@") > 1 || oneAddress.MatchString(part):
			ids = append(ids, addresses(part)...)
		case separator != "":
			for id := range strings.SplitSeq(part, separator) {
				ids = append(ids, strings.TrimSpace(id))
			}
		default:
			ids = append(ids, part)
		}
	}
	return slices.DeleteFunc(ids, func(id string) bool { return id == "" })
}

// items splits a list outside its quotes and brackets.
func items(list string) (found []string) {
	start := 0
	var closing byte // of the open quote or bracket
	for at := range len(list) {
		switch b := list[at]; {
		case closing != 0:
			if b == closing {
				closing = 0
			}
		case b == ',' || b == ';' || b == '|':
			found = append(found, unquote(list[start:at]))
			start = at + 1
		case b == '"' || b == '\'' && (at == start || list[at-1] == ' ' && at == start+1):
			closing = b
		case b == '<':
			closing = '>'
		case b == '(':
			closing = ')'
		}
	}
	return append(found, unquote(list[start:]))
}

func unquote(item string) string {
	item = strings.TrimSpace(item)
	if n := len(item); n > 1 && item[0] == item[n-1] && (item[0] == '"' || item[0] == '\'') {
		return item[1 : n-1]
	}
	return item
}

// addresses splits a list by RFC 5322, or else as programs that ignore it write one.
func addresses(list string) (ids []string) {
	if parsed, err := addressParser.ParseList(list); err == nil && !strings.Contains(list, "|") {
		for _, a := range parsed {
			ids = append(ids, a.Address)
		}
		return ids
	}
	if strings.Contains(list, "<") {
		list = surname.ReplaceAllString(list, "$1$2")
	}
	for _, item := range items(list) {
		words := strings.Fields(item)
		if slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(strings.Trim(w, "@"), "@") }) {
			words = []string{item} // its spaces do not part addresses
		}
		ids = append(ids, words...)
	}
	return ids
}

// findLists returns the separator of receivers that are lists of plain ids, or "".
// "4,5" is two users and "Lee, Ann" is one, which only the other rows can show:
// a list's parts are users of their own, and no sender is written like it.
func (t *Trace) findLists() (name string, err error) {
	if !slices.ContainsFunc(t.users, func(id string) bool { return strings.ContainsAny(id, ";|, ") }) {
		return "", nil
	}
	sends := make([]bool, len(t.users))
	for m := range t.messages() {
		sends[m.sender] = true
	}
	known := make(map[string]bool, len(t.users))
	for _, id := range t.users {
		known[id] = true
	}
	doubtful := ""
	for _, name := range ReceiverSeparators[:len(listSeparators)] {
		separator := listSeparators[name]
		list, other, inSenders := "", "", false
		for i, id := range t.users {
			switch {
			case !strings.Contains(id, separator):
			case sends[i]:
				inSenders = true
			case !slices.ContainsFunc(splitList(id, separator), func(part string) bool { return !known[part] || part == id }):
				list = id
			default:
				other = id
			}
		}
		switch {
		case list != "" && !inSenders:
			return name, nil
		case list != "":
			return "", fault.New(t.Path, "receiver_separator", "the receiver %s could be one user or several; set receiver_separator = %q or %q", text.Quote(list), name, noLists)
		case other != "" && !inSenders && name != "space":
			doubtful = fmt.Sprintf("%s: The receiver %s counts as one user; set receiver_separator = %q if it is several, or %q.", filepath.Base(t.Path), text.Quote(other), name, noLists)
		}
	}
	if doubtful != "" {
		t.Warnings = append(t.Warnings, doubtful)
	}
	return "", nil
}
