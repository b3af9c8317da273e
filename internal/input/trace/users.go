package trace

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

const longestName = 1000

// users numbers the ids of a file in the order in which they appear.
type users struct {
	names    []string
	byName   map[string]int32
	byNumber []int32 // 1 + the number of each small numeric id, which saves hashing
	bytes    float64

	separator string  // of receivers, beside those that lists of addresses have
	whole     bool    // no field is a list
	list      []int32 // scratch
}

// known returns the number of an id that needs no closer look.
func (u *users) known(id []byte) (int32, bool) {
	n, end := digitsAt(id, 0)
	if end == len(id) && end > 0 && n < 1<<22 && (id[0] != '0' || end == 1) {
		if n >= len(u.byNumber) {
			u.byNumber = append(u.byNumber, make([]int32, n+1-len(u.byNumber))...)
		}
		if u.byNumber[n] == 0 {
			u.byNumber[n] = u.add(string(id)) + 1
		}
		return u.byNumber[n] - 1, true
	}
	i, ok := u.byName[string(id)]
	return i, ok
}

func (u *users) sender(field []byte) (int32, error) {
	if i, ok := u.known(field); ok {
		return i, nil
	}
	ids := []string{string(field)}
	if !u.whole {
		ids = splitList(ids[0], "")
	}
	if len(ids) != 1 {
		return 0, errors.New("is not one user; give each message one sender")
	}
	return u.number(ids[0])
}

// receivers returns each user of a field once, in a slice that the next call reuses.
func (u *users) receivers(field []byte) ([]int32, error) {
	u.list = u.list[:0]
	if u.separator == "" || !bytes.Contains(field, []byte(u.separator)) {
		if i, ok := u.known(field); ok {
			u.list = append(u.list, i)
			return u.list, nil
		}
	}
	ids := strings.Split(string(field), table.ListMark)
	if !u.whole {
		ids = splitList(string(field), u.separator)
	}
	for _, id := range ids {
		i, err := u.number(id)
		if err != nil {
			return nil, err
		}
		u.list = append(u.list, i)
	}
	if len(u.list) == 0 {
		return nil, errors.New("names nobody; write the id")
	}
	slices.Sort(u.list)
	return slices.Compact(u.list), nil
}

// missing holds what databases and logs write for no value. NA, nan and None
// may be names too, and only get a warning.
var missing = []string{"", `\N`, "NULL", "null", "(null)", "NaN", "N/A", "n/a", "<NA>", "-", "(empty)"}

func (u *users) number(id string) (int32, error) {
	if i, ok := u.known([]byte(id)); ok {
		return i, nil
	}
	if len(id) > longestName {
		return 0, fmt.Errorf("is longer than the limit of %d bytes for an id; shorten it", longestName)
	}
	name := UserName(id)
	if strings.Count(name, "@") > 1 && strings.ContainsAny(name, ",;") && !u.whole {
		return 0, errors.New("holds addresses that cannot be told apart; close its quotes and brackets")
	}
	if table.IsError([]byte(name)) || slices.Contains(missing, name) {
		return 0, errors.New("stands for a missing value; write the id")
	}
	i, ok := u.known([]byte(name))
	if !ok {
		name = strings.Clone(name) // or it would hold on to its whole list
		i = u.add(name)
		u.byName[name] = i
	}
	if name != id {
		u.byName[strings.Clone(id)] = i
		u.bytes += float64(len(id) + 100)
	}
	return i, nil
}

var displayName = regexp.MustCompile(`^[^<>]*<\s*([^<>]+@[^<>]+?)\s*>( ?\(.*\))?$|^([^\s<>]+@[^\s<>]+) ?\(.*\)$|^'([^\s']+@[^\s']+)'$`)

// UserName returns the one spelling of an id: with plain spaces and composed
// accents, without invisible marks, and without the name beside an address.
func UserName(id string) string {
	if !strings.ContainsFunc(id, func(r rune) bool { return r >= utf8.RuneSelf || r == '<' || r == '(' || r == '\'' }) {
		return id
	}
	id = strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '\u200b' || r == '\ufeff' || unicode.Is(unicode.Bidi_Control, r):
			return -1
		case unicode.Is(unicode.Zs, r):
			return ' '
		}
		return r
	}, id))
	if parts := displayName.FindStringSubmatch(id); parts != nil {
		id = parts[1] + parts[3] + parts[4]
	}
	return norm.NFC.String(id)
}

func (u *users) add(name string) int32 {
	u.names = append(u.names, name)
	u.bytes += float64(len(name) + 150)
	return int32(len(u.names) - 1)
}

// Twins warns of ids in another kind of file that may not be the separate people they count as.
func Twins(ids []string) []string {
	u := users{byName: map[string]int32{}}
	for _, id := range ids {
		if _, known := u.known([]byte(id)); !known {
			u.byName[id] = u.add(id)
		}
	}
	return u.twins()
}

func (u *users) twins() (warnings []string) {
	for _, name := range u.names {
		twin := strings.ToLower(strings.TrimLeft(name, "#%/")) // the row may be commented out
		_, found := u.byName[twin]
		// A spreadsheet or pandas turns 17 into 17.0, and 017 into 17.
		if digits := strings.TrimLeft(strings.TrimSuffix(name, ".0"), "0"); digits != name && digits != "" {
			if n, end := digitsAt([]byte(digits), 0); end == len(digits) {
				twin = digits
				found = n < len(u.byNumber) && u.byNumber[n] > 0
			}
		}
		if found && twin != name {
			warnings = append(warnings, fmt.Sprintf("The ids %s and %s, and perhaps more such pairs, count as two users each; spell them alike if they are one.", text.Quote(name), text.Quote(twin)))
			break
		}
	}
	return warnings
}

// warnings points out ids that may not be the separate people they count as.
func (u *users) warnings() []string {
	warnings := u.twins()
	if name := u.oddOne(); name != "" {
		warnings = append(warnings, fmt.Sprintf("The id %s is unlike the others and counts as a user; mend its rows if it is a slip or stands for a missing value.", text.Quote(name)))
	}
	return warnings
}

// oddOne returns an id that looks like damage, or "".
func (u *users) oddOne() string {
	var words []string
	for _, name := range u.names {
		if slices.Contains([]string{"NA", "nan", "None"}, name) || strings.ContainsRune(name, utf8.RuneError) || strings.ContainsFunc(name, unicode.IsControl) {
			return name
		}
		if !isNumber([]byte(name)) {
			words = append(words, name)
		}
	}
	if len(words) > 0 && 10*len(words) <= len(u.names) {
		return words[0]
	}
	return ""
}
