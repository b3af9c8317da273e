package trace

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func parse(content string, o Options) (*Trace, error) {
	return load(func() (*text.Lines, error) { return text.NewLines("mail.csv", strings.NewReader(content)), nil }, o)
}

// rows lists the messages as "sender>receiver@seconds".
func rows(t *Trace) (list []string) {
	for m := range t.messages() {
		list = append(list, fmt.Sprintf("%s>%s@%d", t.users[m.sender], t.users[m.receiver], m.time/1e9))
	}
	return list
}

func unix(scale int64, suffix string) func(time.Time) string {
	return func(t time.Time) string { return fmt.Sprint(t.Unix()*scale, suffix) }
}

func spelt(layout string, hours int) func(time.Time) string {
	return func(t time.Time) string { return t.In(time.FixedZone("CET", 3600*hours)).Format(layout) }
}

// The standard library writes each spelling, and the package must read it back.
var spellings = []func(time.Time) string{
	unix(1, ""), unix(1e3, ""), unix(1e6, ""), unix(1e9, ""), unix(1, ".000"), unix(1, ",25"),
	spelt(time.RFC3339, 0), spelt(time.RFC3339, -5), spelt("2006-01-02T15:04:05.000", 0), spelt(time.DateTime, 0), spelt("20060102T150405Z", 0),
	spelt(time.RFC1123Z, 2), spelt(time.RFC1123, 1), spelt("Mon, 2 Jan 2006 15:04:05 -0700 (MST)", 1), spelt(time.ANSIC, 0),
	spelt("1/2/2006 3:04:05 PM", 0), spelt("02.01.2006 15:04:05", 0), spelt("02/01/06 15:04:05", 0), spelt("2006/01/02 15:04:05", 0),
	spelt("02-Jan-2006 15:04:05", 0), spelt("January 2, 2006 3:04:05 pm", 0), spelt("Jan 2 2006 15:04:05", 0), spelt("2 Jan 06 15:04:05", 0),
}

func TestEverySavedFormGivesTheSameMessages(t *testing.T) {
	headers := [][]string{nil, {"sender", "receiver", "time"}, {"From", "To", "Date"}, {"SRC", "DST", "TS"}, {"source", "target", "timestamp"}, {"caller", "callee", "EventDate"}}
	rapid.Check(t, func(t *rapid.T) {
		header, spell := rapid.SampledFrom(headers).Draw(t, "header"), spellings[rapid.IntRange(0, len(spellings)-1).Draw(t, "spelling")]
		separator, quoted := rapid.SampledFrom([]string{",", ";", "\t", "|", " ", ", "}).Draw(t, "separator"), rapid.Bool().Draw(t, "quoted")
		id := rapid.SampledFrom([]string{"%d", "user%d@example.org", "Zoë %d", "ann%d"}).Draw(t, "id")
		order := rapid.SampledFrom([][]int{{0, 1, 2}, {2, 0, 1}}).Draw(t, "order")
		if header != nil {
			order = rapid.Permutation([]int{0, 1, 2, 3}).Draw(t, "columns")[:]
		}
		file := rapid.SampledFrom([]string{"", "# exported, by hand\n", "% sym\n\n", "Messages of the year\n\n"}).Draw(t, "top")
		end := rapid.SampledFrom([]string{"\n", "\r\n", "\n\n"}).Draw(t, "end")
		bareDates := separator == " " && rapid.Bool().Draw(t, "bare dates")
		write := func(fields ...string) {
			var cells []string
			for _, j := range order {
				if cell := fields[j]; quoted || strings.Contains(cell, separator[:1]) && !(j == when && bareDates) {
					cells = append(cells, `"`+cell+`"`)
				} else {
					cells = append(cells, cell)
				}
			}
			file += strings.Join(cells, separator) + end
		}
		if header != nil {
			write(append(header[:3:3], "subject")...)
		}
		var want []string
		for i := range 40 {
			from, to, at := fmt.Sprintf(id, i*7%9), fmt.Sprintf(id, i*5%8), time.Unix(1_700_000_000+int64(i*i*7919%3_000_000), 0)
			write(from, to, spell(at), "hello")
			want = append(want, fmt.Sprintf("%s>%s@%d", from, to, at.Unix()))
		}
		got, err := parse(strings.TrimSuffix(file, end), Options{})
		if err != nil {
			t.Fatalf("%v\n%.300s", err, file)
		}
		if !slices.Equal(rows(got), want) {
			t.Fatalf("got %q, want %q from\n%.300s", rows(got)[:2], want[:2], file)
		}
	})
}

var layouts = map[string]string{
	"SNAP":               "# FromNodeId ToNodeId Time\n1 2 1700000000\n2 1 1700003600\n1 3 1700007200\n",
	"KONECT":             "% asym positive\r\n% 3 3 3\r\n1 2 1\t1700000000\r\n2 1 1\t1700003600\r\n1 3 1\t1700007200\r\n",
	"Network Repository": "1,2,1,1700000000\n2,1,1,1700003600\n1,3,1,1700007200\n",
	"Matrix Market":      "%%MatrixMarket matrix coordinate integer general\n3 3 3\n1 2 1700000000\n2 1 1700003600\n1 3 1700007200\n",
	"time first":         "1700000000\t1\t2\n1700003600\t2\t1\n1700007200\t1\t3\n",
	"a spaced date":      "1 2 2023-11-14 22:13:20\n2 1 2023-11-14 23:13:20\n1 3 2023-11-15 00:13:20\n",
	"an id by a date":    "1 2 Tue Nov 14 22:13:20 2023\n2 1 Tue Nov 14 23:13:20 2023\n1 3 Wed Nov 15 00:13:20 2023\n",
	"a date first":       "2023-11-14T22:13:20Z 1 2\n2023-11-14T23:13:20Z 2 1\n2023-11-15T00:13:20Z 1 3\n",
	"date and time":      "date;time;from;to\n14.11.2023;22:13:20;1;2\n14.11.2023;23:13:20;2;1\n15.11.2023;00:13:20;1;3\n",
}

func TestLayouts(t *testing.T) {
	for name, content := range layouts {
		got, err := parse(content, Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if want := []string{"1>2@1700000000", "2>1@1700003600", "1>3@1700007200"}; !slices.Equal(rows(got), want) {
			t.Errorf("%s: got %q", name, rows(got))
		}
	}
	if got, err := Load("testdata/mail.csv.bz2", Options{}); err != nil || rows(got)[2] != "ann>eve@1700007200" {
		t.Errorf("bzip2: %v", err)
	}
	if got, err := parse("ann,1700000000\nbob,1700003600\n", Options{}); err != nil || got.HasReceivers || got.Rows != 2 {
		t.Errorf("senders and times only: %+v, %v", got, err)
	}
}

func TestAmbiguityNamesTheKeyThatSettlesIt(t *testing.T) {
	for _, c := range []struct {
		content, key string
		settled      Options
		want         string
	}{
		{"from,to,date\na,b,01/02/1970\n", "date_order", Options{DateOrder: "day-first"}, "a>b@2678400"},
		{"from,to,date\na,b,01/02/1970\n", "date_order", Options{DateOrder: "month-first"}, "a>b@86400"},
		{"from,to,date\na,b,45244.5\n", "time_unit", Options{TimeUnit: "spreadsheet"}, "a>b@1699963200"},
		{"from,to,date\na,b,20231114\n", "time_unit", Options{TimeUnit: "yyyymmdd"}, "a>b@1699920000"},
		{"from,to,time\na,b,2023111422\n", "time_unit", Options{TimeUnit: "yyyymmdd"}, "a>b@1699999200"},
		{"from,to,time\n\"a,b\",a,1700000000\na,b,1700000000\na,\"b,a\",1700000000\n", "receiver_separator", Options{ReceiverSeparator: "none"}, "a,b>a@1700000000"},
		{"7 2023-11-14T22:13:20Z 48.85 2.35 12\n", "columns", Options{Columns: [roles]Column{{Position: 1}, {Position: 5}}}, "7>12@1700000000"},
		{"a,b,4\nb,a,5\nb,c,1\n", "columns", Options{Columns: [roles]Column{when: {Position: 3}}}, "a>b@4"},
		{"1 700\n1 800\n1 900\n", "columns", Options{Columns: [roles]Column{when: {Position: 2}}}, "1>1@700"},
		{"from,to,amount\na,b,4000\n", "columns", Options{Columns: [roles]Column{when: {Name: "amount"}}}, "a>b@4000"},
		{"ts,src_port,dst_port\n1700000000,80,443\n", "columns", Options{Columns: [roles]Column{{Position: 2}, {Position: 3}}}, "80>443@1700000000"},
		{strings.Repeat("ann,SMS,1700000000\nbob,CALL,1700000000\n", 10), "columns", Options{Columns: [roles]Column{{Position: 1}, {Position: 2}}}, "ann>SMS@1700000000"},
		{"%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 7\n", "columns.time", Options{Columns: [roles]Column{when: {Position: 3}}}, "1>2@7"},
		{"from,src,to,time\na,b,c,1700000000\n", "columns", Options{Columns: [roles]Column{{Name: "SRC"}}}, "b>c@1700000000"},
		{"a,b,2023-11-14,1970-01-02\n", "columns", Options{Columns: [roles]Column{{Position: 2}, {Position: 1}, {Position: 4}}}, "b>a@86400"},
	} {
		if _, err := parse(c.content, Options{}); !fault.Is(err) || !strings.Contains(err.Error(), "set "+c.key) {
			t.Errorf("%q: got %v", c.content, err)
		}
		if got, err := parse(c.content, c.settled); err != nil || rows(got)[0] != c.want {
			t.Errorf("%q with %+v: %v", c.content, c.settled, err)
		}
	}
}

func TestALateRowSettlesTheOrderOfDates(t *testing.T) {
	got, err := parse("from,to,date\n"+strings.Repeat("a,b,01/02/1970\n", 5000)+"a,b,13/02/1970\n", Options{})
	if err != nil || got.First != 31*86400e9 {
		t.Errorf("got %v", err)
	}
}

func TestBadRowsAreRefusedOrCounted(t *testing.T) {
	good := strings.Repeat("a,b,2023-11-14 10:00\n", 5)
	for _, bad := range []string{
		"a,b", "a,,2023-11-14 10:00", "a,b,soon", "a,b,2023-02-30 10:00", "a,b,2023-11-14 25:00", "a,b,2023-11-14 10:00 IST",
		"a,b,17", "a,b,c,2023-11-14 10:00", "#REF!,b,2023-11-14 10:00", `"b@x.org, c@x.org",a,2023-11-14 10:00`, `a,"Bob <b@x.org, c@x.org",2023-11-14 10:00`, `a,\N,2023-11-14 10:00`, "NULL,b,2023-11-14 10:00", "from,to,date",
	} {
		content := "from,to,date\n" + good + bad + "\n" + good
		if _, err := parse(content, Options{}); !fault.Is(err) || !strings.HasPrefix(err.Error(), "mail.csv: line 7: ") {
			t.Errorf("%q: got %v", bad, err)
		}
		if got, err := parse(content, Options{SkipBadRows: true}); err != nil || got.Rows != 10 || got.Skipped != 1 || len(got.Warnings) != 1 {
			t.Errorf("%q, skipped: got %+v, %v", bad, got, err)
		}
	}
}

func TestAnUnknownZoneIsNoExtraColumn(t *testing.T) {
	for _, zone := range []string{"IST", "Asia/Kolkata"} {
		if _, err := parse("1 2 2023-11-14 10:00 "+zone+"\n", Options{}); err == nil || !strings.Contains(err.Error(), "has a zone whose offset is unknown") {
			t.Errorf("%s: got %v", zone, err)
		}
	}
}

func TestWhatIsAssumedIsSaid(t *testing.T) {
	for content, want := range map[string]string{
		"from,to,time\na,b,5\n":                                                            "read as seconds",
		"from,to,time\nAnn,b,1700000000\nann,b,1700000000\n":                               "count as two users",
		"from,to,time\n1,2,1700000000\n#1,2,1700000000\n":                                  "would be messages",
		"1 2 1700000000\n3 4 1700000000\n5 6 1700000000\n7 8 1700000000\n9 １ 1700000000\n": `"１" is unlike the others`,
		"from,to,time\nann,b,1700000000\n#ann,b,1700000000\n":                              "count as two users",
		"from,peer,time\na,b,1700000000\n":                                                 "column 2 (peer) is not read",
		"from,to,cc,time\na,b,DE,1700000000\n":                                             "The receivers in column 3 (cc) are not read",
		"from,to,time\na,\"b,c\",1700000000\n":                                             "set receiver_separator",
		"from,to,date,Uhrzeit\na,b,2023-11-14,10:00\n":                                     "whole days",
		"0,1,2\n1,0,700\n0,1,900\n":                                                        "Line 1 was taken for a message",
		"from,to,time,msg_count\na,b,1700000000,1\na,b,1700000001,3\n": "column 4 " +
			"(msg_count) has another count in 1 row",
		"from,to,time_ms\na,b,1700000000\n":                                                                       "look like Unix times in s",
		"time,source,recipient\n1700000000,web,a\n1700000001,web,b\n":                                             "names of apps",
		`{"rows":[{"from":"a","to":"b","ts":1700000000}]}`:                                                        `under the key "rows"`,
		"from,to,min_time\na,b,5\nb,a,9\n":                                                                        "time_unit",
		"from,to,time_100ms\na,b,5\nb,a,9\n":                                                                      "time_unit",
		"from,to,elapsed\na,b,0\nb,a,0.2\na,b,0.5\n":                                                              "time_unit",
		`{"messages":[{"from":"a","to":"b","ts":1700000000}],"messages":[{"from":"b","to":"a","ts":1700000001}]}`: "further list",
		"x,y,time\na,b,1700000000\n":                                                                              "No header names the users",
	} {
		if got, err := parse(content, Options{}); err != nil || !strings.Contains(fmt.Sprint(got.Warnings), want) {
			t.Errorf("%q: got %+v, %v", content, got, err)
		}
	}
}

func FuzzTrace(f *testing.F) {
	for _, content := range layouts {
		f.Add(content, false)
	}
	for _, c := range kinds {
		f.Add(c.content, true)
	}
	for _, spell := range spellings {
		f.Add("from;to;time\na;\"b\";"+spell(time.Unix(1_700_000_000, 0))+"\n", true)
	}
	f.Fuzz(func(t *testing.T, content string, skip bool) {
		got, err := parse(content, Options{SkipBadRows: skip})
		if err != nil {
			if !fault.Is(err) {
				t.Fatal(err)
			}
			return
		}
		round, _ := units.ParseDuration(got.Survey().Suggested.Round)
		if w, err := got.Window(Cut{Round: round}); err != nil || len(w.Events) != got.Rows {
			t.Fatalf("the suggested round loses some of %d rows: %v", got.Rows, err)
		}
	})
}
