package trace

import (
	"regexp"
	"slices"
	"strings"

	"mixsim/internal/input/table"
)

// The roles of columns.
const (
	sender = iota
	receiver
	when
	roles
)

// Roles names the keys of Options.Columns.
var Roles = [roles]string{"sender", "receiver", "time"}

const idSuffix = `(node|user|account|phone)?(id|name|address|addr|email|mail|number|no|ip)?$`

// usualNames match a whole header, and usualWords a word in one, by role.
var (
	usualNames = [roles]*regexp.Regexp{
		regexp.MustCompile(`^(sender|from|src|source|caller|calling|author|origin|originator|mailfrom)` + idSuffix),
		regexp.MustCompile(`^(receiver|recipient|to|dst|dest|destination|target|tgt|callee|called|rcpt|rcptto|addressee)s?` + idSuffix),
		regexp.MustCompile(`^(unix|event|send|sent|message|call)?(time|timestamp|ts|date|datetime|epoch)(utc|s|ms|us|ns|sent)?$`),
	}
	usualWords = [roles][]string{
		{"sender", "from", "src", "source", "caller", "user", "userid", "u"},
		{"receiver", "recipient", "to", "dst", "destination", "target", "callee", "v"},
		{"time", "timestamp", "ts", "date", "datetime", "epoch", "sent", "created", "when", "t"},
	}
	headerWord = regexp.MustCompile(`\p{Lu}+\p{Ll}*|\p{Ll}+|\d+`)
)

// likeness is 2 for a usual name of the role, 1 for a name with a usual word, or 0.
func likeness(header []byte, role int) int {
	if len(header) > 60 || slices.Contains(header, '@') {
		return 0
	}
	words := headerWord.FindAllString(string(header), -1)
	for i := range words {
		words[i] = strings.ToLower(words[i])
	}
	for other, name := range usualNames {
		if name.MatchString(strings.Join(words, "")) {
			if other == role {
				return 2
			}
			return 0
		}
	}
	for _, word := range words {
		if slices.Contains(usualWords[role], word) {
			return 1
		}
	}
	return 0
}

// likest returns the columns whose names fit a role best.
func likest(header *table.Row, role int) []int {
	var columns []int
	most := 1
	for j, name := range header.Fields {
		if l := likeness(name, role); l > most {
			columns, most = []int{j}, l
		} else if l == most {
			columns = append(columns, j)
		}
	}
	return columns
}

// named returns the columns that have the given name, in any case.
func named(header *table.Row, name string) []int {
	var columns []int
	for j, field := range header.Fields {
		if strings.EqualFold(string(field), strings.TrimSpace(name)) {
			columns = append(columns, j)
		}
	}
	return columns
}

// findHeader returns the index of the row that names the columns, or -1.
func findHeader(rows []table.Row, width int, o Options) int {
	// A line of prose may hold "from" and "time" too, so the closest fit wins.
	best, most := -1, 0
	for i, data := 0, 0; i < len(rows) && data < 50; i++ {
		row := &rows[i]
		score := 0
		if !row.Comment {
			data++
		}
		if row.Comment && (data > 0 || len(row.Fields) != width) || len(row.Fields) > 1000 || slices.ContainsFunc(row.Fields, isDate) {
			continue
		}
		for role, column := range o.Columns {
			if column.Name != "" && len(named(row, column.Name)) > 0 {
				score += 8
			} else if columns := likest(row, role); len(columns) > 0 && !slices.ContainsFunc(row.Fields, isNumber) {
				score += 2 * likeness(row.Fields[columns[0]], role)
			}
		}
		if score > 0 && len(row.Fields) >= min(width, 2) && (score >= 6 || !row.Comment && len(row.Fields) == width && !recurs(row, rows[i+1:])) {
			if len(row.Fields) == width {
				score++
			}
			if score > most {
				best, most = i, score
			}
		}
	}
	if best >= 0 {
		return best
	}
	// A header in unknown words is the row of words just above the first time.
	for i := range rows {
		if row := &rows[i]; !row.Comment && len(row.Fields) == width {
			if slices.ContainsFunc(row.Fields, isTime) || recurs(row, rows[i+1:]) {
				break
			}
			best = i
		}
	}
	return best
}

// recurs reports whether a field of row appears in later rows, as an id would.
func recurs(row *table.Row, later []table.Row) bool {
	for _, other := range later {
		for _, field := range row.Fields[:min(len(row.Fields), 3)] {
			if len(field) > 0 && !other.Comment && slices.ContainsFunc(other.Fields, func(f []byte) bool { return string(f) == string(field) }) {
				return true
			}
		}
	}
	return false
}
