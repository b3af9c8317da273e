package figure

import (
	"cmp"
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// columnWidth fits one of two columns in ACM's, IEEE's and USENIX's styles.
	columnWidth = 3.3 * vg.Inch
	// columnScale brings the lettering down to 7 and 8 points.
	columnScale = 0.8
)

// WritePDF writes a drawing for one column of a paper, with its font embedded.
// A diagram whose lettering would then be too small spans both.
func WritePDF(w io.Writer, d Drawing) error {
	size := d.size(columnWidth / columnScale)
	scale := min(columnScale, float64(columnWidth/size.X))
	if scale < 0.55 {
		scale = min(columnScale, float64(7*vg.Inch/size.X))
	}
	page := fpdf.SizeType{Wd: scale * size.X.Points(), Ht: scale * size.Y.Points()}
	c := &pdfCanvas{doc: fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: page}), height: page.Ht}
	// The same drawing gives the same bytes.
	c.doc.SetCreationDate(time.Unix(0, 0).UTC())
	c.doc.SetModificationDate(time.Unix(0, 0).UTC())
	c.doc.SetCatalogSort(true)
	c.doc.AddUTF8FontFromBytes("LiberationSans", "", slices.Clone(liberationsansregular.TTF)) // it may write to them
	c.doc.AddPage()
	c.doc.SetLineJoinStyle("round")
	c.Push()
	c.Scale(scale, scale)
	d.draw(draw.NewCanvas(c, size.X, size.Y))
	c.Pop()
	return c.doc.Output(w)
}

// pdfCanvas is a vg.Canvas. gonum's own writes Latin-1 alone, so no Greek.
// Its coordinates are PDF's, which grow upward; fpdf's calls count from the top.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height float64
}

func (c *pdfCanvas) at(p vg.Point) (x, y float64) { return p.X.Points(), c.height - p.Y.Points() }

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.doc.SetLineWidth(w.Points()) }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	var lengths []float64
	for _, length := range pattern {
		lengths = append(lengths, length.Points())
	}
	c.doc.SetDashPattern(lengths, offset.Points())
}

func (c *pdfCanvas) SetColor(shade color.Color) {
	v := color.RGBAModel.Convert(cmp.Or[color.Color](shade, color.Black)).(color.RGBA)
	for _, set := range []func(r, g, b int){c.doc.SetDrawColor, c.doc.SetFillColor, c.doc.SetTextColor} {
		set(int(v.R), int(v.G), int(v.B))
	}
}

func (c *pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (c *pdfCanvas) Translate(by vg.Point) {
	c.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: by.X.Points(), F: by.Y.Points()})
}

func (c *pdfCanvas) Scale(x, y float64) { c.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }

func (c *pdfCanvas) Push() { c.doc.TransformBegin() }

func (c *pdfCanvas) Pop() { c.doc.TransformEnd() }

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.doc.GetLineWidth() > 0 {
		c.trace(path, "D")
	}
}

func (c *pdfCanvas) Fill(path vg.Path) { c.trace(path, "F") }

func (c *pdfCanvas) trace(path vg.Path, style string) {
	const arcSides = 24 // arcs are the small rings of points
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(c.at(part.Pos))
		case vg.LineComp:
			c.doc.LineTo(c.at(part.Pos))
		case vg.ArcComp:
			for k := range arcSides + 1 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(k)/arcSides)
				c.doc.LineTo(c.at(part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius))))
			}
		case vg.CloseComp:
			c.doc.ClosePath()
		}
	}
	c.doc.DrawPath(style)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	x, y := c.at(at)
	c.doc.SetFont("LiberationSans", "", face.Font.Size.Points())
	c.doc.Text(x, y, strings.Map(func(r rune) rune {
		if r > 0xffff { // fpdf has no room for these, nor the font a shape
			return '?'
		}
		return r
	}, s))
}

// DrawImage draws nothing: every figure is made of lines and text.
func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {}
