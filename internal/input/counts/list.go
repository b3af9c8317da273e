package counts

import (
	"cmp"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/machine"
	"mixsim/internal/num/sparse"
)

// entry is a row of a list.
type entry struct {
	at int64 // on the axis
	sparse.Cell
}

const entryBytes, listWidth = 16, 3

var (
	userName  = regexp.MustCompile(`^(user|sender|receiver|recipient|client|node|name|id|from|to|src|dst|source|variable)( id| name)?$`)
	valueName = regexp.MustCompile(`^(value|sent|received)$`)
)

// listColumns says where rows of round, user and count have each.
type listColumns struct{ round, user, count int }

// findList recognises a list by its names, or else by its values.
func (l *Layout) findList(header table.Row, rows []table.Row, width int) (c listColumns, ok bool) {
	first := 0
	if header.Fields != nil && len(header.Fields[0]) == 0 { // the index of a data frame
		first = 1
	}
	var rounds, users, counts, others []int
	for j := first; j < width && width <= indexColumns; j++ {
		switch name := header.Field(j); {
		case trace.NamesCount(name) || valueName.MatchString(table.Words(name)):
			counts = append(counts, j)
		case trace.NamesTime(name):
			rounds = append(rounds, j)
		case userName.MatchString(table.Words(name)):
			users = append(users, j)
		default:
			others = append(others, j)
		}
	}
	bare := width-first == listWidth
	sure := bare && len(users) == 1
	if bare && users == nil {
		users, others = others, nil
	}
	if len(rounds) == 1 && len(users) == 1 && len(counts) == 1 {
		c = listColumns{rounds[0], users[0], counts[0]}
		// With one row for each round, a name such as n could be a user's.
		sure = sure && (strings.Contains(table.Words(header.Field(c.count)), "count") || len(table.Distinct(rows, c.round)) < len(rows))
		if sure || listsUsers(rows, c) {
			for _, j := range others {
				l.warn("The column %s of this list is not read.", text.Quote(header.Field(j)))
			}
			return c, true
		}
	}
	if c = (listColumns{first, first + 1, first + 2}); !bare || !listsUsers(rows, c) {
		return c, false
	}
	l.warn("The rows were read as a round, a user and a count. To confirm that, write the header round,user,count.")
	return c, true
}

// listsUsers reports whether a column holds what counts do not: words, or other numbers for each of a round's several rows.
func listsUsers(rows []table.Row, c listColumns) bool {
	if !table.Mostly(rows, c.user, func(field []byte) bool { return !table.IsWord(field) }) {
		return table.Mostly(rows, c.count, table.IsNumber)
	}
	pairs := map[[2]string]bool{}
	for _, row := range rows {
		pairs[[2]string{string(row.Field(c.round)), string(row.Field(c.user))}] = true
	}
	rounds := len(table.Distinct(rows, c.round))
	return len(pairs) == len(rows) && rounds >= fewRows && 4*rounds <= 3*len(rows) && neverFalls(rows, c.round) &&
		!neverFalls(rows, c.user)
}

// readList holds a whole list, since its rows may come in any order and only the last completes the users.
func (r *reader) readList(rows *table.Reader, c listColumns, x *index, width, firstLine int) error {
	users, decimals := map[string]int32{}, hasDecimals(rows.Sample)
	room := machine.Memory() / 4
	for row := rows.Next(); row != nil; row = rows.Next() {
		if row.Comment || row.Line < firstLine {
			continue
		}
		if len(row.Fields) > width || len(row.Fields) <= max(c.round, c.user, c.count) || len(row.Fields[c.user]) == 0 {
			return fault.AtLine(r.Path, row.Line, "this row should have %d fields, none of them empty; "+
				"give each a round, a user and a count", width)
		}
		at, err := x.read(r.Path, row)
		if err != nil {
			return err
		}
		v, err := r.count(row, c.count, decimals)
		if err != nil {
			return err
		}
		user, known := users[string(row.Fields[c.user])]
		if !known {
			name := labelOf(row.Fields[c.user])
			if user, known = users[name]; !known {
				user, r.Labels = int32(len(r.Labels)), append(r.Labels, name)
			}
			users[name], users[string(row.Fields[c.user])] = user, user
			room -= 3 * float64(len(name)+entryBytes)
		}
		if room -= entryBytes; room < 0 || len(r.Labels) > maxColumns {
			return fault.AtLine(r.Path, row.Line, "this list is past the limit of %s users, or of a quarter of the %s of memory; "+
				"keep only a part",
				text.Count(maxColumns), machine.Bytes(machine.Memory()))
		}
		r.list = append(r.list, entry{at, sparse.Cell{Column: user, Count: v}})
	}
	if err := rows.Err(); err != nil {
		return err
	}
	r.Named, r.axis, r.Warnings = true, x.axis, slices.Concat(r.Warnings, rows.Warnings(), trace.Twins(r.Labels))
	r.doubtLabels()
	r.next = func([]int32) error { return io.EOF }
	return r.sortList()
}

// sortList makes the order of the rows irrelevant, and finds the rounds.
func (r *reader) sortList() error {
	sorted := slices.SortedFunc(slices.Values(r.Labels), compareLabels)
	column := text.Positions(r.Labels, sorted)
	r.Labels = sorted
	for i := range r.list {
		r.list[i].Column = int32(column[r.list[i].Column])
	}
	r.doubtMidnight()
	slices.SortFunc(r.list, func(a, b entry) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.Column, b.Column)) })
	r.first, r.last = r.list[0].at, r.list[len(r.list)-1].at
	step, steps := int64(0), 0
	var gaps []int64
	for i, e := range r.list[1:] {
		switch before := r.list[i]; {
		case e.at == before.at && e.Column == before.Column:
			return fault.New(r.Path, r.name(e.at), "the user %s has two rows; add up their counts", text.Quote(r.Labels[e.Column]))
		case e.at != before.at && r.scale == numbered:
			step, steps = gcd(step, e.at-before.at), steps+1
		case e.at != before.at:
			gap := tidy(e.at - before.at)
			r.step, gaps = gcd(r.step, gap), append(gaps, gap)
		}
	}
	if slices.Sort(gaps); len(gaps) >= fewRows {
		r.usualGap = gaps[len(gaps)/2]
	}
	if step > 1 && steps >= 2*fewRows {
		r.warn("The rounds differ only by multiples of %d, and those between were taken to be empty. "+
			"If there are none, number them in steps of 1.", step)
	}
	return nil
}

// doubtMidnight warns of times of day that start again once, since sorting puts the next morning first.
func (r *reader) doubtMidnight() {
	const day = int64(24 * time.Hour)
	wraps := 0
	for i, e := range r.list[1:] {
		if fall := r.list[i].at - e.at; fall > day/2 && fall < day {
			wraps++
		}
	}
	if r.scale == timed && wraps == 1 {
		r.warn("The times go back by most of a day once, and the rows were sorted. If they pass midnight, add the date.")
	}
}

// compareLabels puts numbers first, in their order, as a run does with its crowd.
func compareLabels(a, b string) int {
	switch wordA, wordB := strings.Trim(a, "0123456789") != "", strings.Trim(b, "0123456789") != ""; {
	case wordA && wordB:
		return cmp.Compare(a, b)
	case wordA:
		return 1
	case wordB:
		return -1
	}
	return text.Compare(a, b)
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
