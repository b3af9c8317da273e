package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Drawing is anything that can be saved as a figure.
type Drawing interface {
	// WriteData writes what the figure shows: CSV, or DOT for a Diagram.
	WriteData(io.Writer) error
	// size is the drawing's on a page of some width, to which a diagram does not keep.
	size(width vg.Length) vg.Point
	draw(draw.Canvas)
}

// fullWidth suits a figure across a page, or a slide.
const fullWidth = 6 * vg.Inch

// SVG returns a drawing as an element, without the XML declaration.
func SVG(d Drawing) string {
	canvas := vgsvg.New(d.size(fullWidth).X, d.size(fullWidth).Y)
	d.draw(draw.New(canvas))
	var b bytes.Buffer
	canvas.WriteTo(&b) // a buffer takes everything
	svg := b.String()
	return strings.ReplaceAll(svg[strings.Index(svg, "<svg"):], `style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)
}

// WritePNG writes a drawing at 300 dots per inch.
func WritePNG(w io.Writer, d Drawing) error {
	canvas := vgimg.NewWith(vgimg.UseWH(d.size(fullWidth).X, d.size(fullWidth).Y), vgimg.UseDPI(300))
	d.draw(draw.New(canvas))
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

func rgb(hex string) color.Color {
	c := color.RGBA{A: 255}
	fmt.Sscanf(hex, "#%02x%02x%02x", &c.R, &c.G, &c.B)
	return c
}

func face(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func lettering(size vg.Length, x draw.XAlignment) draw.TextStyle {
	return draw.TextStyle{Color: color.Black, Font: face(size), XAlign: x, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
}

func box(x0, y0, x1, y1 vg.Length) []vg.Point {
	return []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}, {X: x0, Y: y0}}
}

func clearCanvas(c draw.Canvas) { c.FillPolygon(color.White, box(c.Min.X, c.Min.Y, c.Max.X, c.Max.Y)) }
