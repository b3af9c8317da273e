package trace

import (
	"fmt"
	"regexp"
	"slices"

	"mixsim/internal/input/table"
)

var (
	// vagueSender also names the app or the channel that a message came by.
	vagueSender = regexp.MustCompile(`^(message |msg )?(source|src|origin)( name)?$`)
	counterpart = regexp.MustCompile(`target|tgt|dest|dst`)
	userName    = regexp.MustCompile(`\b(user|username|handle|account|login|nick|nickname|screen name)( id| name)?$`)
	elapsed     = anyWord(`elapsed|offset|delta|since`)
	measure     = anyWord(`similarity|probability|prob|confidence|relevance|correlation|distance|strength|` +
		`sentiment|rank|stars|price|scores?`)
)

// fewKinds is the most values that a column of kinds, such as apps, usually has.
const fewKinds = 8

// checkSource objects to a sender's column that holds no people.
func (l *layout) checkSource(data []table.Row) error {
	from, to := l.column[sender], l.column[receiver]
	if !vagueSender.MatchString(l.name(from)) || table.Mostly(data, from, isNumber) || to >= 0 && shared(data, from, to) > 0 {
		return nil
	}
	kinds := len(table.Distinct(data, from))
	for _, j := range l.free(data) {
		if len(table.Distinct(data, j)) > kinds && (to >= 0 && shared(data, j, to) > 0.5 || userName.MatchString(l.name(j))) {
			return fmt.Errorf("%s could hold the sender or the name of an app, and %s looks more like users",
				l.describe(from), l.describe(j))
		}
	}
	if kinds <= fewKinds && len(data) >= 2*kinds && to >= 0 && !counterpart.MatchString(l.name(to)) {
		l.doubt("The senders were taken from %s, whose few values receive nothing and could be the names of apps", l.describe(from))
	}
	return nil
}

// checkScores objects to a time that was guessed in a column whose header says otherwise. Sorted scores rise as times do.
func (l *layout) checkScores(data []table.Row, j int) error {
	name := l.name(j)
	if name == "" || table.Mostly(data, j, isStamp) || roleWords[when].MatchString(name) || timeCount.MatchString(name) ||
		elapsed.MatchString(name) {
		return nil
	}
	if measure.MatchString(name) || countName.MatchString(name) || describeNumbers(data, j).most <= 1 {
		return fmt.Errorf("no column is known to hold times, and the numbers in %s look like scores or counts", l.describe(j))
	}
	return nil
}

// findCounts notes a column that seems to say how many messages a row stands for.
func (l *layout) findCounts(data []table.Row) {
	for j := range l.width {
		counts := countName.MatchString(l.name(j)) || l.name(j) == "weight"
		if counts && !slices.Contains(l.column[:], j) && table.Mostly(data, j, isNumber) && !table.Mostly(data, j, isFraction) {
			l.counts = j
			return
		}
	}
}

// countsOther reports whether a row's count is not the one message that it is read as.
func (l *layout) countsOther(row *table.Row) bool {
	if l.counts < 0 {
		return false
	}
	v, ok := table.Number(row.Field(l.counts))
	return ok && v != 1
}
