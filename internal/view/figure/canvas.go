package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"slices"
	"strings"
	"sync"

	"git.sr.ht/~sbinet/gg"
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

// pixels spares each picture megabytes of fresh memory, which cost as much as drawing it.
var pixels = sync.Pool{New: func() any { return new([]uint8) }}

// DPI is a PNG's dots per inch. Only tests that write many reports change it, since pixels are most of their cost.
var DPI = 300

// WritePNG writes a drawing as pixels.
func WritePNG(w io.Writer, d Drawing) error {
	dpi := float64(DPI)
	size := d.size(fullWidth)
	width, height := int(size.X.Dots(dpi)+0.5), int(size.Y.Dots(dpi)+0.5)
	buffer := pixels.Get().(*[]uint8)
	defer pixels.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], 4*width*height)[:4*width*height]
	picture := &image.RGBA{Pix: *buffer, Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
	context := gg.NewContextForRGBA(picture)
	context.SetLineCapButt()
	context.InvertY()
	d.draw(draw.New(vgimg.NewWith(vgimg.UseImageWithContext(picture, context), vgimg.UseDPI(DPI))))
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, picture)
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
