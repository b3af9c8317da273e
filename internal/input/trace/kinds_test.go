package trace

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"mixsim/internal/fault"
	"mixsim/internal/stattest"
)

const mbox = `From ann@x.org Tue Nov 14 22:13:20 2023
From: =?koi8-r?q?Ann?= <Ann@x.org>
To: "Roe, Bob" <bob@x.org>,
	eve@x.org
Cc: bob@x.org
Date: Tue, 14 Nov 2023 23:13:20 +0100 (CET)

From here on it is the body.
To: nobody@x.org

From - Tue Nov 14 22:13:21 2023
Date: 14 Nov 23 22:13:21 GMT
From: bob@x.org (Bob)
To: undisclosed-recipients:;
Bcc: ann@x.org
`

// kinds has files as people have them, with their messages at seconds after 1700000000.
var kinds = map[string]struct{ content, want string }{
	"ports":                   {"src_port,time,src_ip,dst_port,dst_ip\n80,1700000000,a,81,b\n", "a>b@0"},
	"ports and unnamed hosts": {"ts,left,src_port,right,dst_port\n1700000000,a,80,b,81\n", "a>b@0"},
	"a word of the header":    {"sender_alias,receiver_alias,size,posted_time\na,b,9,1700000000\n", "a>b@0"},
	"a duration":              {"from,to,response_time,logged\na,b,9,1700000000\n", "a>b@0"},
	"pandas":                  {",0,1,2\n0,a,b,1700000000\n1,b,a,1700000001\n", "a>b@0 b>a@1"},
	"write.csv":               {`"","V1","V2","V3"` + "\n\"1\",7,8,1700000000\n\"2\",8,7,1700000001\n", "7>8@0 8>7@1"},
	"write.table of a subset": {"\"time\"\t\"to\"\t\"from\"\n\"4\"\t1700000000\t8\t7\n\"9\"\t1700000001\t7\t8\n", "7>8@0 8>7@1"},
	"u and i":                 {"idx,i,u,ts\n1,9,7,1700000000\n", "7>9@0"},
	"i and j":                 {"t i j\n1700000000 9 7\n", "9>7@0"},
	"JODIE":                   {"user_id,item_id,timestamp,state_label,comma_separated_list_of_features\n0,3,1700000000,0,0.5,0.5\n", "0>3@0"},
	"Zeek":                    {"#separator \\x09\n#open\t2023-11-14-22-13-20\n#fields\tts\tid.orig_h\tid.orig_p\tid.resp_h\n#types\ttime\taddr\tport\taddr\n1700000000.5\t::1\t80\t::2\n#close\t2023-11-14-23-00-00\n", "::1>::2@0"},
	"AM and PM":               {"from to date time half\na b 11/14/2023 10:13:20 pm\n", "a>b@0"},
	"PM beside 24 hours":      {"from,to,date,half\na,b,2023-11-14 22:13:20,PM\n", "a>b@0"},
	"an hour":                 {"from,to,date,hour\na,b,2023-11-15,1\n", "a>b@10000"},
	"an hour and a minute":    {"minute,hour,date,from,to\n5,23,2023-11-14,a,b\n", "a>b@3100"},
	"ids with marks":          {"# a note\nfrom,to,time\n//host/a,b,1700000000\nb,c,1700000001\n#tag,b,1700000002\n# b,c,1700000003\n#end\n", "//host/a>b@0 b>c@1 #tag>b@2"},
	"only ids with marks":     {"#a;b;1700000000\n#c;b;1700000001\n", "#a>b@0 #c>b@1"},
	"a row commented out":     {"#2 3 1700000000\n1 2 1700000001\n", "1>2@1"},
	"names beside addresses":  {"from;to;time\nLee, Ann <a@x.org>;b@x.org (Bob);1700000000\n<b@x.org>;'a@x.org';1700000001\n", "a@x.org>b@x.org@0 b@x.org>a@x.org@1"},
	"odd spaces":              {"from,to,time\nAnn\u00a0Lee,Ann\u202fLee\u200b,1700000000\n", "Ann Lee>Ann Lee@0"},
	"two ats":                 {"from,to,time\na@b@c,Bob Roe/HQ@HUB @ ORG,1700000000\n", "a@b@c>Bob Roe/HQ@HUB @ ORG@0"},
	"addresses":               {"from\tto\ttime\na\tRoe, Bob <b@x>; c@x;\t1700000000\na\tb@x c@x\t1700000001\na\tb@x|c@x\t1700000002\n", "a>b@x@0 a>c@x@0 a>b@x@1 a>c@x@1 a>b@x@2 a>c@x@2"},
	"Python's lists":          {"from,to,time\na,\"['b', 'Lee, Ann']\",1700000000\n[deleted],['b'],1700000001\n", "a>b@0 a>Lee, Ann@0 [deleted]>b@1"},
	"a list of names":         {"from,to,time\n\"Lee, Ann\",b,1700000000\nb,\"Lee, Ann; b\",1700000001\n", "Lee, Ann>b@0 b>Lee, Ann@1 b>b@1"},
	"JSON Lines":              {`{"ts":1700000000,"from":{"id":12345678901234567890},"to":[{"id":"b"},{"id":"c"}]}` + "\n" + `{"to":{"id":"b"},"from":{"id":"c"},"x":null,"ts":"1700000001"}`, "12345678901234567890>b@0 12345678901234567890>c@0 c>b@1"},
	"a JSON array":            {"\ufeff[\n  {\n    \"src\": \"a\", \"dst\": \"b\", \"@timestamp\": \"2023-11-14T22:13:20Z\"\n  }" + strings.Repeat(" ", 4000) + "]\n", "a>b@0"},
	"cc and bcc": {"time,from,to,Cc,BCC\n1700000000,a@x,,b@x\n1700000001,a@x,b@x,NA,c@x; b@x\n",
		"a@x>b@x@0 a@x>b@x@1 a@x>c@x@1"},
	"cc in JSON":            {`{"ts":1700000000,"from":"a","to":["b"],"cc":["c","a"]}`, "a>a@0 a>c@0 a>b@0"},
	"cc as a country":       {"time,from,to,cc\n1700000000,a,b,DE\n", "a>b@0"},
	"cc as a dialling code": {"time,from,to,cc\n1700000000,44,2,44\n", "44>2@0"},
	"cc counted":            {"time,from,to,cc_n\n1700000000,3,2,3\n1700000001,2,3,\n", "3>2@0 2>3@1"},
	"a user agent":          {"source,to,time,user_agent\na,b,1700000000,x\na,c,1700000001,y\n", "a>b@0 a>c@1"},
	"cc as a flag":          {"time,from,to,cc\n1700000000,1,2,1\n", "1>2@0"},
	"a list in every row": {"from,to,time\na,b;c,1700000000\nb,a;c,1700000001\nc,a;b,1700000002\n",
		"a>b@0 a>c@0 b>a@1 b>c@1 c>a@2 c>b@2"},
	"commas in a title":      {"Mail, all, 2023\nfrom;to;time\nLee, Ann;Roe, Bob;1700000000\n", "Lee, Ann>Roe, Bob@0"},
	"Python's NaN":           {`{"x":-Infinity,"from":"a\"NaN","to":"b","y":[NaN],"ts":1700000000}`, `a"NaN>b@0`},
	"JSON under a key":       {`{"tags":[{"a":1}],"log":{"rows":[{"from":"a","to":"b","ts":1700000000}]},"next":[{}]}`, "a>b@0"},
	"names and ids":          {`{"messages":[{"from":"Ann","from_id":"a","to":"Bob","to_id":"b","ts":1700000000}]}`, "a>b@0"},
	"lists within lines":     {strings.Repeat(`{"from":"a","to":"b","ts":1700000000,"likes":[{"time":5}]}`+"\n", 2), "a>b@0 a>b@0"},
	"a source that is users": {"time,source,recipient,via\n1700000000,a,b,x\n1700000001,b,a,y\n", "a>b@0 b>a@1"},
	"mbox":                   {mbox, "ann@x.org>bob@x.org@0 ann@x.org>eve@x.org@0 bob@x.org>ann@x.org@1"},
}

func TestKindsOfFiles(t *testing.T) {
	for name, c := range kinds {
		got, err := parse(c.content, Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var list []string
		for m := range got.messages() {
			list = append(list, fmt.Sprintf("%s>%s@%d", got.users[m.sender], got.users[m.receiver], m.time/1e9-1_700_000_000))
		}
		if strings.Join(list, " ") != c.want {
			t.Errorf("%s: got %q", name, list)
		}
		if again, err := parse(c.content, got.Understood); err != nil || !slices.Equal(rows(again), rows(got)) || again.Guessed != got.Guessed {
			t.Errorf("%s: the suggested keys change the reading or hide a guess: %v", name, err)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	object := `{"from":"a","to":"b","time":1700000000}` + "\n"
	for content, want := range map[string]string{
		"[14.11.23, 22:13:20] Ann: hello\n":                                        "chat export",
		"11/14/23, 9:13\u202fPM - Ann joined\n11/14/23, 9:14 PM - Ann: hi\n":       "chat export",
		`{"chats":[{"messages":[` + object + "," + object + "]}]}":                 "chat export",
		"%%MatrixMarket matrix coordinate pattern symmetric\n9 9 1\n1 2\n":         "states no times",
		"<?xml version=\"1.0\"?>\n<graphml/>":                                      "XML",
		object + object + `{"from":"a","time":1700000000}`:                         "line 3: the receiver in column 2 is empty",
		object + `{"from":"a",}`:                                                   "line 2: this JSON cannot be read",
		"[" + object:                                                               "unexpected EOF",
		"# log\n" + object:                                                         "line 1: this JSON cannot be read",
		"from,to,date,time,ampm\na,b,2023-11-14,10:00,nachm.\n":                    "line 2: ",
		"from,date,time,half,to\na,2023-11-14,10:00,PM,b\na,2023-11-14,10:00,,b\n": "line 3: the AM or PM in column 4 is empty",
		`{"in":[` + object + `],"out":[` + object + "]}":                           "several lists of records (in, out)",
		`{"messages":[` + object + `,{"from":NaN,"to":"b","time":1700000000}]}`:    "line 2: the sender in column 1 is empty",
		`{"messages":[` + object + "]":                                             "unexpected EOF",
		"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n":      "Git LFS",
		"Nov  4 22:13:20 mx sm-mta[9]: x1: from=<a@x>, size=9\n":                   "mail server's log",
		"2023-11-14 22:13:20 1r31fU-0003Kq-7b <= a@x H=mx\n":                       "mail server's log",
		"ts,nick,source,to\n1700000000,a,web,b\n1700000001,b,web,a\n":              "column 2 (nick) looks more like users",
		"ts,user,source\n1700000000,a,web\n1700000001,b,web\n":                     "column 2 (user) looks more like users",
		"from,to,affinity\na,b,0.1\nb,a,0.25\na,c,0.7\n":                           "look like scores",
		"from,to,relevance\na,b,700\nb,a,800\na,c,950\n":                           "look like scores",
		"[[1,2,1700000000]]":                                                       "no object",
		strings.Replace(mbox, "Date: 14 Nov 23 22:13:21 GMT", "Subject: x", 1):     "line 11: the time",
	} {
		if _, err := parse(content, Options{}); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", content, err)
		}
	}
}

func TestAUnitInTheHeader(t *testing.T) {
	for name, want := range map[string]int64{"t_us": 1500e3, "Time (minutes)": 90_000e9, "timestampMillis": 1500e6} {
		got, err := parse("from,to,"+name+"\na,b,0\nb,a,1500\n", Options{})
		if err != nil || got.Last != want || got.Warnings != nil {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	if got, err := parse("from,to,time_ms\na,b,1500\n", Options{TimeUnit: "s"}); err != nil || got.Last != 1500e9 {
		t.Errorf("the key does not win: %+v, %v", got, err)
	}
}

func TestAWrappedListMayOutgrowTheSample(t *testing.T) {
	stattest.Slow(t)
	object := `{"from":"a","to":"b","ts":1700000000,"text":"` + strings.Repeat("x", 1<<20) + "\"}\n"
	content := `{"messages":[` + strings.Repeat(object+",", 4) + object + "]}"
	if _, err := parse(content+`{"messages":[]}`, Options{}); err == nil ||
		!strings.Contains(err.Error(), "line 6: this JSON cannot be read: more follows") {
		t.Errorf("got %v", err)
	}
}

func TestSkippingManyRowsIsLoud(t *testing.T) {
	for good, loud := range map[int]bool{50: true, 200: false} {
		got, err := parse("from,to,time\n"+strings.Repeat("a,b,1700000000\n", good)+"a,,1700000000\n", Options{SkipBadRows: true})
		if err != nil || strings.Contains(got.Warnings[0], "MISSING") != loud {
			t.Errorf("%d good rows: %v", good, err)
		}
	}
}

// FuzzRecords keeps the start by which JSON and mbox are told.
func FuzzRecords(f *testing.F) {
	f.Add(`from":"a","to":["b@x, c@x"],"ts":1700000000}`)
	f.Add(mbox[strings.Index(mbox, "=?"):])
	f.Fuzz(func(t *testing.T, rest string) {
		for _, start := range []string{`{"`, `[{"`, `{"k":[{"`, "From a Tue Nov 14 22:13:20 2023\nFrom: "} {
			if _, err := parse(start+rest, Options{SkipBadRows: true}); err != nil && !fault.Is(err) {
				t.Fatal(err)
			}
		}
	})
}

func TestALoneColumnOfDaysIsTheTime(t *testing.T) {
	if trace, err := parse("from,to,day\na,b,3\nb,a,1\na,b,2\n", Options{}); err != nil || trace.Last-trace.First != 2e9 || len(trace.Warnings) == 0 {
		t.Errorf("got %+v, %v", trace, err)
	}
	if _, err := parse("from,to,stars\na,b,3\nb,a,1\na,b,2\n", Options{}); err == nil {
		t.Error("a score was taken for the time")
	}
}
