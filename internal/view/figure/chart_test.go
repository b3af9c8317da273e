package figure

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/stattest"
)

func init() { stattest.SeedRapid() }

func sampleChart() *Chart {
	c := &Chart{X: Axis{Label: "rounds"}, Y: Axis{Label: "error"}}
	measured := c.Add("measured", Style{Color: Palette[0], Points: true})
	measured.Values = map[float64]float64{30: 2, 10: 8}
	measured.Halves[10] = 2
	c.Add("unused", Style{})
	c.Add("a<b", Style{Color: Palette[1], Width: 1}).Values[20] = 5
	return c
}

func wantData(t *testing.T, d Drawing, want string) {
	t.Helper()
	var got strings.Builder
	if err := d.WriteData(&got); err != nil || got.String() != want {
		t.Errorf("got %v and\n%s\nwant\n%s", err, &got, want)
	}
}

func TestChartDataAlignsItsSeries(t *testing.T) {
	wantData(t, sampleChart(), "rounds,measured,measured ci95,a<b\n10,8,2,\n20,,,5\n30,2,,\n")
	named := &Chart{X: Axis{Label: "kind", Names: []string{"mix", "pool"}}}
	named.Add("delay", Style{}).Values[1] = 3
	wantData(t, named, "kind,delay\npool,3\n")
}

func TestChartJSONSpansZeroAndTheIntervals(t *testing.T) {
	data, err := json.Marshal(sampleChart())
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`"xRange":[9.6,30.4]`, `"yRange":[-0.4,10.4]`, `"positions":[10,20,30]`, `"values":[8,null,2],"halves":[2,null,null]`, `"values":[null,5,null],"halves":null`} {
		if !strings.Contains(string(data), want) {
			t.Errorf("no %s in %s", want, data)
		}
	}
}

func TestAnAxisHoldsItsValuesAndHasTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale := math.Pow10(rapid.IntRange(-9, 9).Draw(t, "power"))
		var values []float64
		for _, n := range rapid.SliceOfN(rapid.IntRange(-5, 10000), 1, 4).Draw(t, "values") {
			values = append(values, scale*float64(n))
		}
		wish := rapid.Bool().Draw(t, "log")
		a := Axis{Log: wish}
		r := a.fit(values, 0.05)
		if r[0] >= slices.Min(values) || r[1] <= slices.Max(values) || a.Log != (wish && slices.Min(values) > 0 && slices.Max(values) >= 10*slices.Min(values)) {
			t.Fatalf("range %v, logarithmic %v", r, a.Log)
		}
		ticks := a.Ticks(r[0], r[1])
		if len(ticks) < 3 || len(ticks) > 10 || ticks[0].Value < r[0] || ticks[len(ticks)-1].Value > r[1] {
			t.Fatalf("ticks %v in %v", ticks, r)
		}
	})
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		axis        Axis
		least, most float64
		want        string
	}{
		{Axis{}, -0.04, 1.04, "0 0.2 0.4 0.6 0.8 1"},
		{Axis{Whole: true}, 0.9, 3.1, "1 2 3"},
		{Axis{Log: true}, 90, 2100, "100 200 500 1,000 2,000"},
		{Axis{Log: true}, 0.005, 200, "0.01 0.1 1 10 100"},
		{Axis{Names: []string{"mix", "pool"}}, -0.5, 1.5, "mix pool"},
	} {
		var labels []string
		for _, tick := range c.axis.Ticks(c.least, c.most) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
