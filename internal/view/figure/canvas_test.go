package figure

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"slices"
	"strings"
	"testing"
)

func TestSVGIsWellFormedAndLabelled(t *testing.T) {
	for drawing, labels := range map[Drawing][]string{
		sampleChart():      {"rounds", "error", "measured", "a<b"},
		sampleHeat():       {"true", "estimate", "2 senders", "2 receivers", "≥ 0.5"},
		NewDiagram(loop()): {"senders", "receivers", `a"b`, "slow", "25%", "+2 rounds"},
	} {
		svg := SVG(drawing)
		var parsed struct {
			Texts   []string `xml:"g>text"`
			Rotated []string `xml:"g>g>text"`
		}
		if err := xml.Unmarshal([]byte(svg), &parsed); err != nil || !strings.HasPrefix(svg, "<svg") {
			t.Fatalf("%T: %v in %.100s", drawing, err, svg)
		}
		texts := slices.Concat(parsed.Texts, parsed.Rotated)
		for _, label := range labels {
			if !slices.Contains(texts, label) {
				t.Errorf("%T: no %q in %q", drawing, label, texts)
			}
		}
	}
}

func TestPNGPutsACellWhereItBelongs(t *testing.T) {
	var b bytes.Buffer
	h := sampleHeat()
	h.Panels = []Panel{{Name: "one", Values: [][]float64{{0, 1}, {-1, 0}}}}
	if err := WritePNG(&b, h); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&b)
	if err != nil {
		t.Fatal(err)
	}
	if width := picture.Bounds().Dx(); width != 6*300 {
		t.Errorf("six inches took %d dots", width)
	}
	for at, want := range map[[2]int]color.RGBA{
		{450, 450}: {255, 255, 255, 255}, {1350, 450}: {0, 70, 130, 255}, {450, 1350}: {213, 94, 0, 255},
	} {
		if got := color.RGBAModel.Convert(picture.At(at[0], at[1])); got != want {
			t.Errorf("%v is %v, want %v", at, got, want)
		}
	}
}
