package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func lines(content string) *text.Lines { return text.NewLines("P.csv", strings.NewReader(content)) }

func TestRowsMatchEncodingCSV(t *testing.T) {
	field := rapid.StringMatching(`[a-cé"]([a-c ,;|"\n]{0,5}[a-c"])?`)
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.SliceOfN(field, 1, 4), 1, 5).Draw(t, "rows")
		separator := rapid.SampledFrom([]byte("\t;|,")).Draw(t, "separator")
		var b strings.Builder
		w := csv.NewWriter(&b)
		w.Comma = rune(separator)
		w.WriteAll(want)
		var got [][]string
		r := NewReader(lines(b.String()), separator)
		for row := r.Next(); row != nil; row = r.Next() {
			got = append(got, nil)
			for _, f := range row.Fields {
				got[len(got)-1] = append(got[len(got)-1], string(f))
			}
		}
		if !slices.EqualFunc(got, want, slices.Equal) || r.Err() != nil {
			t.Fatalf("%q gave %q, %v", b.String(), got, r.Err())
		}
	})
}

func TestWrittenCellsStayText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell, number := rapid.StringMatching(`[-=+@a#"][-=a,;" \t\n]{0,5}`).Draw(t, "cell"), rapid.Float64().Draw(t, "number")
		var b bytes.Buffer
		(&Writer{W: &b}).Text(cell).Floats(number).End()
		got, err := csv.NewReader(&b).Read()
		if err != nil || len(got) != 2 || strings.ContainsAny(got[0][:1], "=+-@") || Label([]byte(got[0])) != cell {
			t.Fatalf("got %q, %v", got, err)
		}
		if back, _ := strconv.ParseFloat(got[1], 64); back != number {
			t.Fatalf("%v came back as %v", number, back)
		}
	})
}

var matrices = map[string]string{
	"0.5,0.25,0.25\n0,1,0\n":                                         "[] [1 2 3]",
	"0,5;0,25;0,25\r\n0;1;0":                                         "[] [1 2 3]",
	"0,5 0,25 0,25\n0 1 0\n":                                         "[] [1 2 3]",
	"5.0e-01   2.5e-01\t2.5e-01\n0.0e+00   1.0e+00\t0.0e+00\n":       "[] [1 2 3]",
	"50%|25%|25%\n0%|100%|0%\n":                                      "[] [1 2 3]",
	"# made by hand\n\nx\ty\tz\n0.5\t0.25\t0.25\n\n0\t1\t0\n":        "[] [x y z]",
	"sender,1,2,3\n1,0.5,0.25,0.25\n2,0,1,0\n":                       "[1 2] [1 2 3]",
	",0,1,2\n0,0.5,0.25,0.25\n1,0,1,0\n":                             "[0 1] [0 1 2]",
	"\"x\" \"y\" \"z\"\n\"a\" 0.5 0.25 0.25\n\"b\" 0 1 0\n":          "[a b] [x y z]",
	"Contacts,,,\nwho,x,y,z\na,\"0,5\",\"0,25\",\"0,25\"\nb,0,1,0\n": "[a b] [x y z]",
	"sep=;\n;x;y;z\n'=1+1;0.5;0.25;0.25;\nb;0;1;0;\n":                "[=1+1 b] [x y z]",
}

func TestMatricesAsPeopleSaveThem(t *testing.T) {
	for content, labels := range matrices {
		m, err := ReadMatrix(lines(content))
		if err != nil || len(m.Rows) != 2 {
			t.Errorf("%q: %v, %v", content, m, err)
			continue
		}
		got := fmt.Sprint(m.Senders, m.Receivers, m.Rows[0].Columns, m.Rows[0].Values, m.Rows[1].Columns, m.Rows[1].Values)
		if want := labels + " [0 1 2] [0.5 0.25 0.25] [1] [1]"; got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestFaultyMatrices(t *testing.T) {
	for content, want := range map[string]string{
		"":                            "there is no row of numbers",
		"0.5,0.4\n0.5,0.5\n0.5,0.5\n": "line 1: the probabilities sum to 0.9",
		"%%MatrixMarket matrix array real general\n1 1\n1\n": "its format is Matrix Market",
		"0.333,0.333,0.333\n":                                "line 1: the probabilities sum to 0.999",
		"0.5,0.5\n1.5,-0.5\n":                                `line 2: "1.5" in column 1 is not a probability`,
		"0.5,0.5\n0.5,0.5\nNaN,1\n":                          `line 3: "NaN" in column 1`,
		"0.5,0.5\n0.5,0.5\n0.5,0.3,0.2\n0,1\n0,1\n":          "line 3: this row has 3 fields",
		"a,0.5,0.5\na,0.5,0.5\n":                             `line 2: the label "a" is empty or used twice`,
		"0.5,0.5\n\"0.5,0.5\n0.5,0.5\n":                      "line 2: a quote opens here",
	} {
		if _, err := ReadMatrix(lines(content)); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestRoundedRowsAreRescaled(t *testing.T) {
	m, err := ReadMatrix(lines("0.33333,0.33333,0.33333\n0.5,0.4999999,0\n"))
	if err != nil || math.Abs(m.Rows[0].Values[0]-1.0/3) > 1e-15 || m.Rows[1].Values[0] != 0.5 || len(m.Warnings) != 1 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func FuzzMatrix(f *testing.F) {
	for content := range matrices {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		m, err := ReadMatrix(lines(content))
		if err != nil {
			if !fault.Is(err) {
				t.Fatal(err)
			}
			return
		}
		if len(m.Rows) == 0 || m.Senders != nil && len(m.Senders) != len(m.Rows) {
			t.Fatalf("%d rows have the labels %q", len(m.Rows), m.Senders)
		}
		for _, row := range m.Rows {
			sum := 0.0
			for k, v := range row.Values {
				if sum += v; !(v > 0) || int(row.Columns[k]) >= len(m.Receivers) {
					t.Fatalf("took %v", row)
				}
			}
			if sum != 0 && math.Abs(sum-1) > sumTolerance {
				t.Fatalf("took a sum of %g", sum)
			}
		}
	})
}
