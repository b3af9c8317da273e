package figure

import (
	"image/color"
	"testing"
)

func sampleHeat() *Heat {
	return &Heat{Rows: []string{"a", "b"}, Columns: []string{"x", "y"}, Top: 0.5, Panels: []Panel{
		{Name: "true", Values: [][]float64{{0, 1}, {0.25, 0.75}}},
		{Name: "estimate", Values: [][]float64{{-0.5, 1.5}, {0, 1}}},
	}}
}

func TestHeatDataHasARowForEachCell(t *testing.T) {
	wantData(t, sampleHeat(), "sender,receiver,true,estimate\na,x,0,-0.5\na,y,1,1.5\nb,x,0.25,0\nb,y,0.75,1\n")
}

func TestHeatColoursSaturateAtTop(t *testing.T) {
	for v, want := range map[float64]color.RGBA{
		0: {255, 255, 255, 255}, 0.25: {127, 162, 192, 255}, 0.5: {0, 70, 130, 255}, 9: {0, 70, 130, 255}, -9: {213, 94, 0, 255},
	} {
		if got := sampleHeat().color(v); got != want {
			t.Errorf("%v gave %v, want %v", v, got, want)
		}
	}
}
