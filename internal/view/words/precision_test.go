package words

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestAFigureEndsWhereItsMarginDoes(t *testing.T) {
	for _, c := range [][2]string{
		{figure(1, new(0.078)), "1.00 ± 0.08"},
		{figure(3.1712, new(0.123)), "3.17 ± 0.12"},
		{figure(123456, new(4321.0)), "123,000 ± 4,000"},
		{figure(0.004, new(0.5)), "0.004 ± 0.500"},
		{figure(3.1712, nil), "3.171"},
		{percent(0.3217, new(0.0234)), "32.2% ± 2.3"},
		{percent(1e-7, nil), "under 0.01%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestRoundingMovesAFigureFarLessThanItsMargin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64Range(0.01, 1e6).Draw(t, "figure")
		margin := v * rapid.Float64Range(0.001, 3).Draw(t, "relative margin")
		written, _, _ := strings.Cut(figure(v, &margin), " ±")
		got, err := strconv.ParseFloat(strings.ReplaceAll(written, ",", ""), 64)
		if err != nil || got == 0 || math.Abs(got-v) > max(margin/5, v/2000) {
			t.Fatalf("%g ± %g is written as %s", v, margin, written)
		}
	})
}

func TestATimeAndItsRangeHaveOneUnit(t *testing.T) {
	time, doubt := Clock{Round: new(1.0)}.Ranged(11412, 9210, new(13614.0))
	if time != "3.2 hours" || doubt != "2.6 to 3.8" {
		t.Errorf("got %s (%s)", time, doubt)
	}
}

func TestAnExposureIsNotRoundedPastTheRunsEnd(t *testing.T) {
	if time, _ := (Clock{}).Ranged(116, 40, nil); time != "110 rounds" {
		t.Errorf("got %s", time)
	}
}
