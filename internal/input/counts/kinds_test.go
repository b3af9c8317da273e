package counts

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"mixsim/internal/fault"
	"mixsim/internal/num/sparse"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

// pair reads X and Y as an attack does, and returns X with its rounds as text.
func pair(x, y string, cumulative *bool) (_ *Survey, got string, err error) {
	var surveys [2]*Survey
	for i, content := range []string{x, y} {
		r, err := newReader("XY"[i:i+1], strings.NewReader(content))
		if err == nil {
			surveys[i], err = r.survey(cumulative)
		}
		if err != nil {
			return nil, "", err
		}
	}
	s := surveys[0]
	if err := Align(s, surveys[1], 0); err != nil {
		return nil, "", err
	}
	var again *reader
	if !s.Listed() {
		again, _ = newReader("X", strings.NewReader(x))
	}
	rows, err := s.rows(again)
	got = fmt.Sprint(s.Labels)
	const most = 1000
	messages := int64(0)
	for k := 0; k < min(s.Rounds, most) && err == nil; k++ {
		round := sparse.Counts{Width: len(s.Labels)}
		if err = rows.Next(&round); err == nil {
			got, messages = got+fmt.Sprint(round.Dense(nil)), messages+sum(round.Dense(nil))
		}
	}
	if err != nil || s.Rounds <= most && messages != s.Messages {
		return nil, "", fmt.Errorf("the second reading has %d of %d messages: %v", messages, s.Messages, err)
	}
	return s, got, nil
}

func npz(arrays ...string) string {
	var b strings.Builder
	w := zip.NewWriter(&b)
	for i, array := range arrays {
		member, _ := w.Create(fmt.Sprint("arr_", i, ".npy"))
		io.WriteString(member, array)
	}
	w.Close()
	return b.String()
}

const (
	four    = "[a b][9 0][1 7][0 0][4 2]"
	running = "a,b\n1,0\n4,1\n5,1\n7,6\n9,6\n10,9\n14,9\n15,10\n18,12\n"
	rises   = "[3 1][1 0][2 5][2 0][1 3][4 0][1 1][3 2]"
)

// indexed gives four's rounds a first column.
func indexed(name string, marks ...string) string {
	return fmt.Sprintf("%s,a,b\n%s,9,0\n%s,1,7\n%s,0,0\n%s,4,2\n", name, marks[0], marks[1], marks[2], marks[3])
}

var kinds = map[string]struct {
	content, want, warning string
	round                  time.Duration
}{
	"dates": {indexed("", "2031-05-01 23:50", "2031-05-01 23:55", "2031-05-02 00:00", "2031-05-02 00:05"), four, "",
		5 * time.Minute},
	"doubtful dates": {indexed("day", "01/05/2031", "02/05/2031", "03/05/2031", "04/05/2031"), four, "day-first", 24 * time.Hour},
	"times of day":   {indexed("clock", "10:00:00", "10:00:02", "10:00:04", "10:00:06"), four, "", 2 * time.Second},
	"Unix times": {indexed("ts", "1700000000.1", "1700000000.2000001", "1700000000.3", "1700000000.3999999"), four, "",
		time.Second / 10},
	"a unit":          {indexed("time_ms", "0", "250", "500", "750"), four, "", time.Second / 4},
	"thousands of ms": {indexed("time_ms", "0", "1.000", "2.000", "3.000"), four, "", 0},
	"a list in twos": {"round,user,count\n0,a,1\n2,a,1\n4,a,1\n6,a,1\n8,a,1\n10,a,1\n12,a,1\n14,a,1\n16,a,1\n",
		"[a]" + strings.Repeat("[1][0]", 8) + "[1]", "multiples of 2", 0},
	"no unit":           {indexed("time", "0", "10", "20", "30"), four, "", 0},
	"rounds and times":  {"round,time,a\n0,1700000000,3\n1,1700000060,1\n", "[a][3][1]", "", time.Minute},
	"dates, no header":  {"2031-05-01,3\n2031-05-02,1\n", "[1][3][1]", "no header", 24 * time.Hour},
	"a user named t":    {indexed("t", "3", "0", "5", "1"), "[t a b][3 9 0][0 1 7][5 0 0][1 4 2]", "", 0},
	"a title":           {"Counts, by user, May\na,b\n9,0\n1,7\n0,0\n4,2\n", four, "title", 0},
	"a list":            {"round,sender,count\n5,a,9\n6,b,7\n6,a,1\n8,b,2\n8,a,4\n", four, "", 0},
	"a list by user":    {",Count,User,Epoch\n0,7,b,1\n1,2,b,3\n2,9,a,0\n3,1,a,1\n4,4,a,3\n", four, "", 0},
	"a list of times":   {"time_s,who,n\n0,a,9\n30,a,1\n30,b,7\n90,a,4\n90,b,2\n", four, "", 30 * time.Second},
	"a list, no header": {"0 a 9\n1 a 1\n1 b 7\n3 a 4\n3 b 2\n", four, "round,user,count", 0},
	"a list of numbers": {"0,1,9\n0,2,1\n1,1,1\n1,2,7\n2,2,1\n3,1,4\n", "[1 2][9 1][1 7][0 1][4 0]", "round,user,count", 0},
	"a list with more": {"round,user,count,note\n0,a,9,x\n1,a,1,x\n1,b,7\n3,a,4,x\n3,b,2,x\n",
		four, `"note" of this list is not read`, 0},
	"twins in a list":       {"round,user,count\n0,a,9\n1,A,1\n", "[A a][0 9][1 0]", "count as two users", 0},
	"a rising user named t": {"round,s,t\n0,1,1\n1,0,2\n2,1,5\n3,0,7\n", "[s t][1 1][0 2][1 5][0 7]", "If it holds times", 0},
	"all in a list":         {"round,user,count\n0,a,9\n0,All,9\n", "[All a][9 9]", `"All" was taken for a user`, 0},
	"a user and a count":    {"round,sender_a,count\n0,1,2\n1,0,3\n", "[sender_a count][1 2][0 3]", "", 0},
	"a late row":            {timedList + "0,a,1\n4,a,1\n8,a,1\n12,a,1\n17,a,1\n", "[a][1][0][0][0][1][0][0][0][1][0][0][0][1][0][0][0][0][1]", "4s apart", time.Second},
	"past midnight":         {"time,user,count\n23:00,a,1\n00:00,a,2\n", "[a][2][1]", "pass midnight", 23 * time.Hour},
	"no list":               {"round,id,n\n0,1,2\n1,0,3\n", "[id n][1 2][0 3]", "", 0},
	"a crowd":               {"round,sender,count\n0,(the crowd),9\n0,10,2\n0,9,1\n", "[9 10 (the crowd)][1 2 9]", "", 0},
	"totals below":          {"a,b\n9,0\n1,7\n0,0\n4,2\n14,9\n", four, "last row is the sum of the others, so", 0},
	"totals above":          {"a,b\n14,9\n9,0\n1,7\n0,0\n4,2\n", four, "first row is the sum of the others, so", 0},
	"totals by chance":      {"a\n1\n2\n3\n", "[a][1][2][3]", "still taken for a round", 0},
	"margins":               {"round,a,b,All\n0,9,0,9\n1,1,7,8\n2,0,0,0\n3,4,2,6\nAll,14,9,23\n", four, "Line 6 holds totals", 0},
	"totals by a date":      {"date,a\n2031-05-01,3\n2031-05-02,1\nTotal,4\n", "[a][3][1]", "Line 4 holds totals", 24 * time.Hour},
	"running totals":        {running, "[a b][1 0]" + rises, "cumulative", 0},
	"counters":              {"a\n900\n903\n904\n906\n908\n909\n913\n914\n917\n", "[a][0][3][1][2][2][1][4][1][3]", "baseline", 0},
	"a rising load": {"round,a\n0,2\n1,4\n2,6\n3,8\n4,10\n5,12\n6,14\n7,16\n8,18\n",
		"[a][2][4][6][8][10][12][14][16][18]", "--cumulative", 0},
	"npz": {npz(npy[int32]("<i4", "False", "2, 2", 3, 0, 1, 12)), numberedRows, "", 0},
}

func TestKindsOfFiles(t *testing.T) {
	for name, c := range kinds {
		s, got, err := pair(c.content, c.content, nil)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		warnings := strings.Join(s.Warnings, " ")
		if got != c.want || s.Round() != c.round || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %s in rounds of %v, and %q", name, got, s.Round(), warnings)
		}
	}
}

func TestTheFlagSettlesRunningTotals(t *testing.T) {
	for _, c := range []struct {
		content, want string
		cumulative    bool
	}{{running, "[a b][1 0][4 1]", false}, {"a\n1\n3\n", "[a][1][2]", true}, {"round,user,count\n0,a,1\n2,a,3\n", "[a][1][0][2]", true}} {
		if s, got, err := pair(c.content, c.content, &c.cumulative); err != nil || !strings.HasPrefix(got, c.want) || s.Warnings != nil {
			t.Errorf("%q: got %s, %v", c.content, got, err)
		}
	}
	if _, _, err := pair("a\n3\n1\n", running, new(true)); !fault.Is(err) || !strings.Contains(err.Error(), "fall in 1 round") {
		t.Errorf("got %v", err)
	}
}

const list, timedList = "round,user,count\n", "time_s,user,count\n"

var pairs = []struct{ x, y, want string }{
	{list + "1,a,5\n2,a,1\n", list + "0,b,1\n4,b,1\n", "[a][0][5][1][0][0]"},
	{list + "1,a,5\n", "round,b\n0,1\n1,0\n2,4\n", "[a][0][5][0]"},
	{list + "1,a,5\n2,a,1\n", "b\n1\n5\n", "[a][5][1]"},
	{timedList + "0,a,5\n20,a,1\n", timedList + "10,b,1\n", "[a][5][0][1]"},
	{list + "1,a,5\n", "b\n1\n5\n", "does not mark its rounds in the same way"},
	{list + "1,a,5\n", timedList + "1,b,5\n", "does not mark its rounds in the same way"},
	{list + "3,a,5\n", "round,b\n0,1\n1,0\n", "round 3: Y has no such round"},
	{list + "0,a,5\n", list + "7,b,5\n", "give both the same rounds"},
	{list + "0,a,5\n0,a,1\n", "", `round 0: the user "a" has two rows`},
	{list + "0,a,5\n1,a,-1\n", "", "line 3: \"-1\" in column 3 is negative"},
	{list + "0,a,5\n1,,1\n", "", "line 3: this row should have 3 fields"},
	{list + "0,a,5\n9e9,a,1\n", list + "1,b,1\n", "past the limit"},
	{timedList + "0,a,5\n10.0003,a,1\n20,a,1\n", timedList + "0,b,1\n", "not evenly spaced"},
	{indexed("time_s", "0", "1", "3", "4"), "", "line 4: the times in column 1 do not rise evenly"},
	{indexed("time_s", "0", "1", "2", "3"), indexed("time_s", "1", "2", "3", "4"), "starts at time 1"},
	{indexed("time_s", "0", "1", "2", "3"), indexed("time_s", "0", "2", "4", "6"), "rounds of the same length"},
	{"round,time_s,a\n0,0,1\n1,10,0\n2,20,3\n3,30,1\n", "round,b\n5,1\n6,0\n7,2\n8,1\n", "starts at round 5"},
	{list + "1,a,5\n", "round,time_s,b\n0,0,1\n1,10,0\n2,20,3\n3,30,1\n", "[a][0][5][0][0]"},
	{list + "0,a,5\n1,a,1\n1999999999,a,1\n", list + "1,b,1\n", "nearly all of them empty"},
	{npz(npyMagic, npyMagic), "", "arr_0.npy, arr_1.npy"},
}

func TestXAndYGetTheSameRounds(t *testing.T) {
	for _, c := range pairs {
		_, got, err := pair(c.x, c.y, nil)
		if err == nil && got != c.want || err != nil && (!fault.Is(err) || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%q and %q: got %s, %v", c.x, c.y, got, err)
		}
	}
}

func TestEverySavedFormGivesTheSameCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom([]string{",", ";", "\t", "|", " "}).Draw(t, "separator")
		form := rapid.SampledFrom([]string{"table", "list", "totals", "running"}).Draw(t, "form")
		name := rapid.SampledFrom([]string{"ROUND", "Time", "timestamp"}).Draw(t, "index")
		decimals := rapid.SampledFrom([]string{"", ".0", ",0"}).Draw(t, "decimals")
		file := rapid.SampledFrom([]string{"", "\ufeff", "# counts\n", "Counts of May\n\n", "Our testbed, as it ran in 2031\n"}).Draw(t,
			"top")
		write := func(cells ...string) {
			for i, cell := range cells {
				if strings.Contains(cell, separator) {
					cells[i] = `"` + cell + `"`
				}
			}
			file += strings.Join(cells, separator) + "\r\n"
		}
		cell := func(count int) string { return fmt.Sprint(count, decimals) }
		if form == "list" {
			write(name, "User", "Count")
		} else {
			write(name, "ann", "zoë")
		}
		want, totals := "[ann zoë]", [2]int{}
		for k := range 12 {
			at := map[string]string{"ROUND": fmt.Sprint(k), "Time": fmt.Sprintf("31.05.2031 10:%02d", k),
				"timestamp": fmt.Sprint(1_700_000_000 + 5*k)}[name]
			row := [2]int{1 + k%3*20, rapid.IntRange(0, 9).Draw(t, "count")}
			want, totals = want+fmt.Sprint(row), [2]int{totals[0] + row[0], totals[1] + row[1]}
			switch form {
			case "list":
				write(at, "zoë", cell(row[1]))
				write(at, "ann", cell(row[0]))
			case "running":
				write(at, cell(totals[0]), cell(totals[1]))
			default:
				write(at, cell(row[0]), cell(row[1]))
			}
		}
		if form == "totals" {
			write("TOTAL", cell(totals[0]), cell(totals[1]))
		}
		if _, got, err := pair(file, file, nil); err != nil || got != want {
			t.Fatalf("got %s, %v from\n%s", got, err, file)
		}
	})
}

func FuzzCounts(f *testing.F) {
	for _, c := range sound {
		f.Add(c.content, "")
	}
	for _, c := range faulty {
		f.Add(c.content, "")
	}
	for _, c := range kinds {
		f.Add(c.content, "")
	}
	for _, c := range pairs {
		f.Add(c.x, c.y)
	}
	f.Fuzz(func(t *testing.T, x, y string) {
		if y == "" {
			y = x
		}
		s, _, err := pair(x, y, nil)
		if err != nil && !fault.Is(err) || err == nil && (s.Rounds < 1 || s.Messages < 1 || len(s.Labels) < 1) {
			t.Fatalf("got %+v, %v", s, err)
		}
	})
}
