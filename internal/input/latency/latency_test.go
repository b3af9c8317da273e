package latency

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func parse(content, unit string) (*Table, error) {
	return read(text.NewLines("rtt.csv", strings.NewReader(content)), unit)
}

const (
	values   = "[[0 40 90] [40 0 70] [90 70 0]]"
	named    = "[oslo rome lima] " + values + " ms"
	numbered = "[1 2 3] " + values + " ms"
	header   = "site,oslo,rome,lima\n"
	body     = "oslo,0,40,90\nrome,40,0,70\nlima,90,70,0\n"
	bare     = "0,40,90\n40,0,70\n90,70,0\n"
)

var sound = map[string]struct{ content, want, warning string }{
	"clean":                 {header + body, named, ""},
	"one place":             {"r,a\na,3\n", "[a] [[3]] ms", ""},
	"no labels":             {bare, numbered, "no labels"},
	"no labels, a title":    {"Pings of May\n" + bare, numbered, "title"},
	"no labels, a diagonal": {"2,40\n40,3\n", "[1 2] [[2 40] [40 3]] ms", "no labels"},
	"no labels, dashes":     {"-,40.5\n40.5,-\n", "[1 2] [[0 40.5] [40.5 0]] ms", "no labels"},
	"only a header":         {"oslo,rome,lima\n" + bare, named, "order of the labels"},
	"only rows' labels":     {body, named, "no header"},
	"no corner":             {"oslo rome lima\n" + strings.ReplaceAll(body, ",", " "), named, ""},
	"a place as the corner": {"oslo,oslo,rome,lima\n" + body, named, ""},
	"from and to":           {"from,to,ro\nto,0,5\nro,6,0\n", "[to ro] [[0 5] [6 0]] ms", ""},
	"pandas":                {",0,1\n0,0,40\n1,50,0\n", "[0 1] [[0 40] [50 0]] ms", ""},
	"pandas, no index":      {"0,1,2\n" + bare, "[0 1 2] " + values + " ms", "order of the labels"},
	"numbers as labels":     {"id,17,5\n5,50,0\n17,0,40\n", "[17 5] [[0 40] [50 0]] ms", ""},
	"numbers, no corner":    {",17,5\n17,0,40\n5,50,0\n", "[17 5] [[0 40] [50 0]] ms", ""},
	"numbers throughout":    {"0,1,2\n1,0,40\n2,50,0\n", "[1 2] [[0 40] [50 0]] ms", "taken for labels"},
	"an empty diagonal":     {header + "oslo,,40,90\nrome,40,,70\nlima,90,70,\n", named, "0 was taken"},
	"a dashed diagonal":     {header + "oslo,-,40,90\nrome,40,—,70\nlima,90,70,x\n", named, "0 was taken"},
	"the upper triangle":    {header + "oslo,0,40,90\nrome,,0,70\nlima,,,0\n", named, "triangle"},
	"the lower triangle":    {header + "oslo\nrome,40\nlima,90,70\n", named, "triangle"},
	"a triangle of zeros":   {header + "oslo,0,0,0\nrome,40,0,0\nlima,90,70,0\n", named, "triangle"},
	"a bare triangle":       {"0\n40 0\n90 70 0\n", numbered, "triangle"},
	"a stray zero": {header + "oslo,0,0,9\nrome,4,0,7\nlima,9,7,0\n", "[oslo rome lima] [[0 0 9] [4 0 7] [9 7 0]] ms",
		"no measurement"},
	"another order, case": {header + "LIMA,90,70,0\nOslo,0,40,90\nrome,40,0,70\n", named, ""},
	"case that matters":   {"r,a,A\nA,6,0\na,0,5\n", "[a A] [[0 5] [6 0]] ms", ""},
	"a title":             {"Pings from oslo, May 2031\n\n" + header + body, named, "title"},
	"pairs":               {"rtt,dst,src\n0,a,a\n5,b,a\n6,A,b\n0,b,b\n", "[a b] [[0 5] [6 0]] ms", ""},
	"pairs, each once":    {"a b ping\noslo rome 40\nlima oslo 90\nrome lima 70\n", named, "taken for both"},
	"pairs, no header":    {"oslo,rome,40\noslo,lima,90\nrome,lima,70\n", named, "read as pairs"},
	"pairs of numbers":    {"1 2 40\n1 3 90\n2 1 40\n2 3 70\n3 1 90\n3 2 70\n", numbered, "read as pairs"},
	"pairs with more": {"source,destination,min,avg,max,timestamp\na,b,1,5,9,1700000000\n",
		"[a b] [[0 5] [5 0]] ms", "column 4 (avg)"},
	"pairs and their pings":   {"from,to,pings,avg_ms\na,b,100,5\n", "[a b] [[0 5] [5 0]] ms", "taken for both"},
	"the least and the mean":  {"from,to,min_rtt,avg\na,b,1,5\n", "[a b] [[0 5] [5 0]] ms", "column 4 (avg)"},
	"a unit with the mean":    {"from,to,mean (us)\na,b,4000\n", "[a b] [[0 4000] [4000 0]] us", "taken for both"},
	"a column of units":       {"from,to,rtt,unit\na,b,4000,us\n", "[a b] [[0 4000] [4000 0]] us", "taken for both"},
	"a country in the corner": {"Ping from US,oslo,rome,lima\n" + body, named, ""},
	"a plural in the corner":  {"RTT(s) in ms,oslo,rome,lima\n" + body, named, ""},
	"nested JSON":             {`{"oslo":{"rome":40,"lima":90},"lima":{"rome":"70","oslo":NaN}}`, named, "taken for both"},
	"JSON under a key":        {`{"rtt_us":{"a":{"a":0,"b":5000},"b":{"a":6000,"b":0}}}`, "[a b] [[0 5000] [6000 0]] us", ""},
	"JSON arrays":             {"[[0,40,90],[40,0,70],[90,70,0]]", numbered, "no labels"},
	"JSON records":            {`{"v":1,"pings":[{"from":"a","to":"b","rtt":5}]}`, "[a b] [[0 5] [5 0]] ms", `key "pings"`},
	"seconds":                 {"r,a,b\na,0,0.04\nb,0.05,0\n", "[a b] [[0 0.04] [0.05 0]] ms", "topology.link.unit"},
	"microseconds":            {"r,a,b\na,0,40000\nb,50000,0\n", "[a b] [[0 40000] [50000 0]] ms", "topology.link.unit"},
	"a unit in the corner":    {"RTT (s),a,b\na,0,0.04\nb,0.05,0\n", "[a b] [[0 0.04] [0.05 0]] s", ""},
	"no unit in the corner":   {"s/d,oslo,rome,lima\n" + body, named, ""},
	"a unit in the cells":     {"r,a,b\na,0,4000us\nb,5000 µs,0\n", "[a b] [[0 4000] [5000 0]] us", ""},
	"thousands":               {"r;a;b\na;0;900\nb;1,204;0\n", "[a b] [[0 900] [1.204 0]] ms", "thousands"},
}

var faulty = map[string]string{
	"":                                                     "no row of latencies",
	header:                                                 "no row of latencies",
	header + body + "mean,43,37,53\n":                      `line 5: the row "mean" does not match`,
	header + body + "lima,90,70,0\n":                       "line 5: this row is one too many",
	"r,NO,IT,PE\n" + body:                                  `the row "oslo" does not match`,
	"r,a,b\na,1,2\n":                                       "1 row for 2 places",
	"r,a,b\na,1,2,5\nb,1,2\n":                              "line 2: this row has 3 values for 2 places",
	"r,a,b\na,1,-1\nb,1,2\n":                               `line 2: "-1" is not a round trip`,
	"r,a,b\na,1,far\nb,1,2\n":                              `line 2: "far" is not a round trip`,
	"r,a,b\na,0,1s\nb,900ms,0\n":                           "one unit",
	"from,to,rtt\na,b,5\nb,a,inf\n":                        `"inf" is not a round trip`,
	"[[40],[90,70]]":                                       "diagonal",
	"[[1,2,40],[1,3,90],[2,3,60]]":                         "diagonal",
	"time,from,to,ms\n1,a,b,40\n2,b,a,40\n":                "2 columns could hold",
	"40\n90 70\n":                                          "diagonal",
	"40,0,70\n90,70,0\n0,40,90\n":                          "diagonal",
	",40,90\n40,,70\n90,70,\n":                             "labels or latencies",
	"from,to,rtt\na,b,5\na,b,6\n":                          "line 3: the pair from \"a\" to \"b\" has a second value",
	"from,to,rtt\na,b,5\na,c,6\n":                          `no round trip from "b" to "c"`,
	"from,to,rtt\na,b,5,5\nb,a,6,5\n":                      "decimal commas",
	"from,to,x,y\na,b,5,6\n":                               "2 columns could hold the round trip",
	`{"a":{"b":5},"c":7}`:                                  "no table of latencies",
	`{"a":[0,5],"b":[5,0]}`:                                "no table of latencies",
	`{"a":{"b":5}`:                                         "JSON cannot be read",
	`{"a":{"b":5}}{"b":{"a":6}}`:                           "more follows",
	`{"a":{"b":true}}`:                                     `a.b: "true" is not a round trip`,
	strings.Repeat("1,", 2001) + "1\n":                     "limit of 2,000 places",
	header + "oslo,0,40,90\nrome,40,70\nlima,90,70,0\n":    `no round trip from "rome" to "lima"`,
	"r oslo rome lima\noslo 40 90\nrome 40 70\nlima 90 70": "a separator for each empty cell",
}

func TestSoundFiles(t *testing.T) {
	for name, c := range sound {
		got, err := parse(c.content, "")
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		warnings := strings.Join(got.Warnings, " ")
		if fmt.Sprint(got.Places, got.Values, " ", got.Unit) != c.want || !strings.Contains(warnings, c.warning) ||
			c.warning == "" && warnings != "" {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestFaultsNameTheCause(t *testing.T) {
	for content, want := range faulty {
		if got, err := parse(content, ""); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %+v, %v", content, got, err)
		}
	}
}

func TestTheKeySettlesTheUnit(t *testing.T) {
	if got, err := parse(sound["seconds"].content, "ms"); err != nil || got.Warnings != nil {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := parse(sound["a unit in the corner"].content, "us"); err != nil || got.Unit != "us" || len(got.Warnings) != 1 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFindPrefersTheSameCase(t *testing.T) {
	if got := Find([]string{"a", "A", "b", "c"}, []string{"B", "A"}); !slices.Equal(got, []int{-1, 1, 0, -1}) {
		t.Errorf("got %v", got)
	}
}

func TestEverySavedFormGivesTheSameLatencies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		places := []string{"São Paulo", "eu-west-1", "Oslo", "mix1.2", "us"}[:rapid.IntRange(2, 5).Draw(t, "places")]
		separator := rapid.SampledFrom([]string{",", ";", "\t", "|", " "}).Draw(t, "separator")
		mark := rapid.SampledFrom([]string{".", ","}).Draw(t, "mark")
		form := rapid.SampledFrom([]string{"matrix", "pairs", "bare"}).Draw(t, "form")
		file := rapid.SampledFrom([]string{"", "# pings\n", "Pings between our sites\n\n", "Measured in 2031\n"}).Draw(t, "top")
		write := func(cells ...string) {
			for i, cell := range cells {
				if strings.Contains(cell, separator) {
					cells[i] = `"` + cell + `"`
				}
			}
			file += strings.Join(cells, separator) + "\r\n"
		}
		if form == "matrix" {
			write(append([]string{rapid.SampledFrom([]string{"", "from", "Region"}).Draw(t, "corner")}, places...)...)
		} else if form == "pairs" {
			write("From", "To", "Latency")
		}
		want, order := make([][]float64, len(places)), Find(places, places)
		if form == "matrix" {
			order = rapid.Permutation(order).Draw(t, "order")
		}
		for _, i := range order {
			cells := []string{strings.ToUpper(places[i])}
			for j, to := range places {
				v := 0.5
				if i != j {
					v = float64(rapid.IntRange(4, 1200).Draw(t, "quarters")) / 4
				}
				want[i], cells = append(want[i], v), append(cells, strings.Replace(fmt.Sprint(v), ".", mark, 1))
				if form == "pairs" {
					write(cells[0], to, cells[j+1])
				}
			}
			if form == "matrix" {
				write(cells...)
			} else if form == "bare" {
				write(cells[1:]...)
			}
		}
		saved := file
		if rapid.Bool().Draw(t, "UTF-16") {
			saved, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(file)
		}
		if got, err := parse(saved, ""); err != nil || !slices.EqualFunc(got.Values, want, slices.Equal) {
			t.Fatalf("got %+v, %v from\n%s", got, err, file)
		}
	})
}

func FuzzLatency(f *testing.F) {
	for _, c := range sound {
		f.Add(c.content)
	}
	for content := range faulty {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		got, err := parse(content, "")
		if err != nil {
			if !fault.Is(err) {
				t.Fatal(err)
			}
			return
		}
		unsound := func(row []float64) bool {
			return len(row) != len(got.Places) || slices.ContainsFunc(row, func(v float64) bool { return !(v >= 0 && v <= maxValue) })
		}
		if len(got.Places) == 0 || len(got.Values) != len(got.Places) || slices.ContainsFunc(got.Values, unsound) {
			t.Fatalf("got %+v", got)
		}
	})
}
