package figure

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"mixsim/internal/stattest"
)

func TestAPDFFitsAColumnAndKeepsItsLetters(t *testing.T) {
	c := &Chart{X: Axis{Label: "γ² (ρ)"}, Y: Axis{Label: "error ξ"}}
	c.Add("(a\\) 😀", Style{Color: Palette[0], Width: 1, Points: true}).Values = map[float64]float64{1: 2, 3: 4}
	var pdf, again bytes.Buffer
	if err := WritePDF(&pdf, c); err != nil || WritePDF(&again, c) != nil || !bytes.Equal(pdf.Bytes(), again.Bytes()) {
		t.Fatalf("the same chart gave other bytes, or %v", err)
	}
	if !strings.Contains(pdf.String(), "/MediaBox [0 0 237.60 ") || !strings.Contains(pdf.String(), "/FontFile2") {
		t.Error("the page is not 3.3 inches wide, or has no font in it")
	}
	reader := exec.Command("pdftotext", "-", "-")
	stattest.Need(t, "Poppler's pdftotext", reader.Err)
	reader.Stdin = &pdf
	out, err := reader.Output()
	for _, want := range []string{"γ² (ρ)", "error ξ", `(a\) ?`} {
		if !strings.Contains(string(out), want) {
			t.Errorf("%q is not in %q: %v", want, out, err)
		}
	}
}
