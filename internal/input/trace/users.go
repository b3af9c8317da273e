package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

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
}

func (u *users) number(id []byte) (int32, error) {
	n, end := digitsAt(id, 0)
	if end == len(id) && n < 1<<22 && (id[0] != '0' || end == 1) {
		if n >= len(u.byNumber) {
			u.byNumber = append(u.byNumber, make([]int32, n+1-len(u.byNumber))...)
		}
		if u.byNumber[n] == 0 {
			u.byNumber[n] = u.add(string(id)) + 1
		}
		return u.byNumber[n] - 1, nil
	}
	if i, ok := u.byName[string(id)]; ok {
		return i, nil
	}
	if len(id) > longestName {
		return 0, fmt.Errorf("is longer than the limit of %d bytes for an id; shorten it", longestName)
	}
	if table.IsError(id) {
		return 0, errors.New("is a spreadsheet's error; write the id")
	}
	if bytes.Count(id, []byte("@")) > 1 && (bytes.ContainsAny(id, ",;") || !bytes.Contains(id, []byte("<"))) && bytes.ContainsAny(id, ",; ") {
		return 0, errors.New("holds several addresses; give each message to each receiver a row of its own")
	}
	// One accented letter has several spellings in Unicode.
	name := norm.NFC.String(string(id))
	i, ok := u.byName[name]
	if !ok {
		i = u.add(name)
		u.byName[name] = i
	}
	if name != string(id) {
		u.byName[string(id)] = i
	}
	return i, nil
}

func (u *users) add(name string) int32 {
	u.names = append(u.names, name)
	u.bytes += float64(len(name) + 150)
	return int32(len(u.names) - 1)
}

// warnings points out ids that may not be the separate people they count as.
func (u *users) warnings() []string {
	var warnings []string
	for _, name := range u.names {
		twin := strings.ToLower(name)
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
	if name := u.oddOne(); name != "" {
		warnings = append(warnings, fmt.Sprintf("The id %s is unlike the others and counts as a user; mend its rows if it is a slip or stands for a missing value.", text.Quote(name)))
	}
	return warnings
}

// oddOne returns an id that looks like damage, or "".
func (u *users) oddOne() string {
	var words []string
	for _, name := range u.names {
		if slices.Contains([]string{"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None"}, name) || strings.ContainsFunc(name, unicode.IsControl) {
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
