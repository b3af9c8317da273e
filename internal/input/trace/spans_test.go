package trace

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/fault"
)

func spansOf(t testing.TB, content string) (*Spans, error) {
	path := filepath.Join(t.TempDir(), "spans.csv")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return LoadSpans(path, Options{})
}

func TestSpansAsPeopleSaveThem(t *testing.T) {
	for _, content := range []string{
		"user,start,end\nann,0,90\nbob,30,60\n",
		"ann 0 90\nbob 30 60\n",
		"\ufeffWho is online\r\n\r\nUser;Start;End\r\nann;0,0;90,0\r\nbob;30,0;60,0\r\n",
		",end_time,start_time,user_id\n0,90,0,ann\n1,60,30,bob\n",
		"session_id,user,from,to\n7,ann,0,90\n8,bob,30,60\n",
		"user,session_id,start,end\nann,7,0,90\nbob,8,30,60\n",
		"id,device,start_millis,end_millis,user_agent\n1,ann,0,90000,x\n2,bob,30000,60000,x\n",
		"who\tstart_ms\tend_ms\nann\t0\t90000\nbob\t30000\t60000\n",
		"user,start,end\nann,1700000000,1700000090\nbob,1700000030,1700000060\n",
		"user,start,end\nann,2024-03-01T10:00:00Z,2024-03-01T10:01:30Z\nbob,2024-03-01T11:00:30+01:00,2024-03-01T10:01:00Z\n",
		"user,start,end\nann,13/03/2024 10:00:00,13/03/2024 10:01:30\nbob,13/03/2024 10:00:30,13/03/2024 10:01:00\n",
		`{"user":"ann","start":0,"end":90}` + "\n" + `{"user":"bob","start":30,"end":60}` + "\n",
	} {
		s, err := spansOf(t, content)
		if err != nil {
			t.Errorf("%q: %v", content, err)
			continue
		}
		want := []Span{{0, s.First, s.First + 90e9}, {1, s.First + 30e9, s.First + 60e9}}
		if !slices.Equal(s.Rows, want) || !slices.Equal(s.Users, []string{"ann", "bob"}) || s.Dated != (s.First > 0) {
			t.Errorf("%q: got %+v", content, s)
		}
	}
}

func TestBadSpansAreRefusedWithTheirLine(t *testing.T) {
	for content, want := range map[string]string{
		"user,start,end\na,0,9\nb,7,5\n":    `line 3: this span ends at "5", before it starts at "7"`,
		"user,start,end\na,0,9\nb,7\n":      "line 3: a field of this row is empty",
		"user,start,end\na,0,9\nb,7,soon\n": `line 3: "soon"`,
		"user,start,end\nb,x,y\na,0,9\n":    `line 2: "x"`,
		"user,start,duration\na,0,9\n":      "not clear which columns",
		"user,start_date,start_time,end_date,end_time\na,2024-01-01,08:00,2024-01-02,09:00\n": "not clear which columns",
		"user,offline_from,offline_until\na,0,9\n":                                            "not clear which columns",
		"session_id,person,start,end\n1,a,0,9\n":                                              "not clear which columns",
		"user,start_ms,end_s\na,0,9\n":                                                        "not clear which columns",
		"user,start,end,status\na,0,9,offline\n":                                              "not every row is a span online",
		"user,start,end\na,08:00,09:00\n":                                                     "a date with its time of day",
		"a,1,0,9\n":                                                                           "not clear which columns",
		"user,start,end\n":                                                                    "no row holds a span",
		"user,start,end\na,01/02/2024 10:00,01/02/2024 11:00\n":                               "set presence.date_order",
	} {
		if _, err := spansOf(t, content); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func FuzzSpans(f *testing.F) {
	f.Add("user,start,end\nann,0,90\n")
	f.Add("a;13/03/2024 10:00;14/03/2024 10:00\n")
	f.Fuzz(func(t *testing.T, content string) {
		s, err := spansOf(t, content)
		if err != nil && !fault.Is(err) || err == nil && (len(s.Rows) == 0 || slices.ContainsFunc(s.Rows, func(s Span) bool { return s.End < s.Start })) {
			t.Fatalf("got %+v and %v", s, err)
		}
	})
}
