package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mixsim/internal/input/text"
)

const legendRow, legendSample = 14, 24

var glyphs = [len(Palette)]draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{},
	draw.CrossGlyph{}, draw.PlusGlyph{}, draw.CircleGlyph{},
}

func (c *Chart) size(width vg.Length) vg.Point {
	_, rows := c.view().legend(width)
	return vg.Point{X: width, Y: max(2.6*vg.Inch, width*8/15) + legendRow*vg.Length(rows)}
}

// legend places each series' entry above the plot, where it hides no data. The
// points count from the top left corner.
func (v view) legend(pageWidth vg.Length) (places []vg.Point, rows int) {
	const left = 44
	at := vg.Point{X: left, Y: legendRow * 0.7}
	for _, s := range v.Series {
		width := legendSample + lettering(9, draw.XLeft).Width(text.Short(s.Name, 50)) + 14
		if s.Minor {
			width = 0
		} else if at.X+width > pageWidth && at.X > left {
			at = vg.Point{X: left, Y: at.Y + legendRow}
			rows++
		}
		places = append(places, at)
		at.X += width
	}
	return places, rows + 1
}

func (c *Chart) draw(canvas draw.Canvas) {
	v := c.view()
	p := plot.New()
	places, rows := v.legend(canvas.Max.X)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = rgb("#e4e4e4"), rgb("#e4e4e4")
	p.Add(shade(v), grid, marks(v))
	setAxis(&p.X, v.X, v.XRange)
	p.X.Tick.Marker = thinned{v.X, canvas.Max.X - 70}
	setAxis(&p.Y, v.Y, v.YRange)
	clearCanvas(canvas)
	frame := draw.Crop(canvas, 20, -10, 20, -legendRow*vg.Length(rows)-6)
	p.Draw(frame)
	// The library's own labels push a logarithmic plot out of shape.
	middle := p.DataCanvas(frame)
	label := lettering(10, draw.XCenter)
	canvas.FillText(label, vg.Point{X: middle.Center().X, Y: 9}, text.Short(v.X.Label, 70))
	label.Rotation = math.Pi / 2
	canvas.FillText(label, vg.Point{X: 9, Y: middle.Center().Y}, v.Y.Label)
	for i, s := range v.Series {
		if s.Minor {
			continue
		}
		x, y := places[i].X, canvas.Max.Y-places[i].Y
		if s.Area {
			canvas.FillPolygon(rgb(s.Color), box(x, y-4, x+legendSample-4, y+4))
		}
		s.stroke(canvas, []vg.Point{{X: x, Y: y}, {X: x + legendSample - 4, Y: y}})
		s.mark(canvas, vg.Point{X: x + legendSample/2 - 2, Y: y})
		canvas.FillText(lettering(9, draw.XLeft), vg.Point{X: x + legendSample, Y: y}, text.Short(s.Name, 50))
	}
}

func setAxis(axis *plot.Axis, a Axis, limits [2]float64) {
	axis.Min = limits[0]
	axis.Max = limits[1]
	axis.Padding = 0
	axis.Tick.Length = 4
	axis.Tick.Label.Font = face(9)
	axis.Tick.Marker = a
	if a.Log {
		axis.Scale = plot.LogScale{}
	}
}

type shade view

func (v shade) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var outline []vg.Point
	for _, corner := range v.Band {
		outline = append(outline, vg.Point{X: toX(corner[0]), Y: toY(corner[1])})
	}
	c.FillPolygon(rgb("#fbe9c4"), outline)
	if v.ShadeFrom > 0 {
		c.FillPolygon(rgb("#f1f1f1"), box(toX(v.ShadeFrom), c.Min.Y, c.Max.X, c.Max.Y))
		c.FillText(lettering(9, draw.XRight), vg.Point{X: c.Max.X - 12, Y: c.Max.Y - 16}, v.ShadeLabel)
	}
}

type marks view

func (v marks) Plot(c draw.Canvas, p *plot.Plot) {
	toX, scale := p.Transforms(&c)
	toY := func(y float64) vg.Length {
		if v.Y.Log { // 0 has no place on the axis, and any far below it serves
			y = max(y, v.YRange[0]/1000)
		}
		return scale(y)
	}
	for _, s := range v.Series {
		var line []vg.Point
		for i, y := range s.Y {
			if y == nil {
				continue
			}
			x := toX(v.Positions[i])
			line = append(line, vg.Point{X: x, Y: toY(*y)})
			if s.Bars == nil || s.Bars[i][0] == nil || !c.ContainsY(toY(*y)) {
				continue
			}
			pen, bar := draw.LineStyle{Color: rgb(s.Color), Width: 0.7}, s.Bars[i]
			c.StrokeLine2(pen, x, toY(*bar[0]), x, toY(*cmp.Or(bar[1], &v.YRange[1])))
			for _, end := range bar {
				if end != nil {
					c.StrokeLine2(pen, x-2, toY(*end), x+2, toY(*end))
				}
			}
		}
		path := line
		if s.Step > 0 {
			path = levels(line, (toX(s.Step)-toX(0))/2, toY(0))
		}
		if s.Area {
			c.FillPolygon(rgb(s.Color), path)
		}
		if len(path) == 1 {
			s.stroke(c, path)
		}
		for _, piece := range c.ClipLinesY(path) {
			s.stroke(c, piece)
		}
		for _, point := range line {
			if c.ContainsY(point.Y) {
				s.mark(c, point)
			}
		}
	}
}

// levels widens each point to either side, and starts and ends on the ground.
func levels(points []vg.Point, half, ground vg.Length) []vg.Point {
	path := []vg.Point{{X: points[0].X - half, Y: ground}}
	for _, p := range points {
		path = append(path, vg.Point{X: p.X - half, Y: p.Y}, vg.Point{X: p.X + half, Y: p.Y})
	}
	return append(path, vg.Point{X: path[len(path)-1].X, Y: ground})
}

func (s Style) stroke(c draw.Canvas, line []vg.Point) {
	const pixel = 0.75 // points
	pen := draw.LineStyle{Color: rgb(s.Color), Width: vg.Length(s.Width * pixel)}
	for _, length := range s.Dash {
		pen.Dashes = append(pen.Dashes, vg.Length(length*pixel))
	}
	if s.Width > 0 && len(line) == 1 { // a dash, where a line would not show
		line = []vg.Point{{X: line[0].X - 8, Y: line[0].Y}, {X: line[0].X + 8, Y: line[0].Y}}
	}
	if s.Width > 0 {
		c.StrokeLines(pen, line)
	}
}

func (s Style) mark(c draw.Canvas, at vg.Point) {
	if s.Points {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: rgb(s.Color), Radius: 2.3, Shape: glyphs[max(0, slices.Index(Palette[:], s.Color))]}, at)
	}
}
