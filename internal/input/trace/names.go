package trace

import (
	"regexp"
	"strings"

	"mixsim/internal/input/table"
)

// fit is how well the name of a column fits a role.
type fit int

const (
	notAtAll fit = iota
	partly       // one of its words does, as in sender_pseudonym
	loosely      // it does unless another column is named better, as user does
	fully
)

// fillers are the words that say nothing about a role, beside that of a user or of a time.
const (
	userFillers = `(node|user|account|phone|ids?|names?|address(es)?|addr|e?mails?|number|num|no|ip|h|host|hash|message|msg|screen|x)*`
	longUnits   = `(secs|msec|usec|[µμ]s|(milli|micro|nano)?seconds|millis|micros|nanos|minutes|hours|days)`
	timeFillers = `(unix|event|send|sent|message|msg|call|start|at|on|utc|s|ms|us|ns|sec|seconds)*`
)

var (
	// These match a whole name, without what parts its words.
	fullNames = [roles]*regexp.Regexp{
		whole(userFillers, `sender|from|src|source|caller|calling|author|orig|origin|originator`),
		whole(userFillers, `(receiver|recipient|to|dst|dest|destination|target|tgt|callee|called|rcpt|rcptto|addressee|resp)s?`),
		whole(timeFillers, `time|timestamp|ts|date|datetime|epoch`),
	}
	looseNames = [roles]*regexp.Regexp{
		whole(`(id|name|screen)*`, `user|u`),
		whole(`(id|name)*`, `item|v|i`),
		whole(timeFillers, `sent|created|when|t|round|(time)?step|tick|(time|timestamp|ts|t)(in)?`+longUnits),
	}
	roleWords = [roles]*regexp.Regexp{
		anyWord(`sender|from|src|source|caller|user`),
		anyWord(`receiver|recipient|to|dst|destination|target|callee`),
		anyWord(`time|timestamp|ts|date|datetime|epoch|sent|created|when`),
	}
	// otherThing is a name that states a column to hold neither users nor the time.
	otherThing = regexp.MustCompile(`\b(port|lat|latitude|lon|lng|longitude|type|score|rating|weight|size|bytes|length|duration|amount|count|label|subject|text|body|features)$`)
	// timeCount names a time only where no other column could be one, since it may be part of a date.
	timeCount = anyWord(`(second|minute|hour|day|week|month|year|period|slot|frame)s?`)
	countName = regexp.MustCompile(`^((n|num|number|no|total)( of)? ?)?(messages|msgs|e?mails|packets)$|` +
		`^((message|msg|e?mail|packet)s? ?)?(counts?|cnt)$|` +
		`^(n|freq|frequency)$`)
)

func whole(fillers, names string) *regexp.Regexp {
	return regexp.MustCompile(`^` + fillers + `(` + names + `)` + fillers + `$`)
}

func anyWord(words string) *regexp.Regexp { return regexp.MustCompile(`\b(` + words + `)\b`) }

func likeness(name []byte, role int) fit {
	if len(name) > 60 || strings.LastIndexByte(string(name), '@') > 0 {
		return notAtAll
	}
	words := table.Words(name)
	joined := strings.ReplaceAll(words, " ", "")
	for other, full := range fullNames {
		if full.MatchString(joined) {
			if other == role {
				return fully
			}
			return notAtAll
		}
	}
	switch {
	case looseNames[role].MatchString(joined):
		return loosely
	case roleWords[role].MatchString(words) && !otherThing.MatchString(words):
		return partly
	}
	return notAtAll
}

// Named returns the columns whose names are those of a sender, a receiver and a time, as in Roles.
func Named(header *table.Row) (columns [roles][]int) {
	for role := range roles {
		columns[role] = likest(header, role)
	}
	return columns
}

// NamesTime reports whether a name is that of a time, and not just has such a word.
func NamesTime(name []byte) bool { return likeness(name, when) >= loosely }

// NamesCount reports whether a name is that of a number of messages.
func NamesCount(name []byte) bool { return countName.MatchString(table.Words(name)) }

// likest returns the columns whose names fit a role best.
func likest(header *table.Row, role int) []int {
	var columns []int
	best := partly
	for j, name := range header.Fields {
		if f := likeness(name, role); f > best {
			columns, best = []int{j}, f
		} else if f == best {
			columns = append(columns, j)
		}
	}
	return columns
}
