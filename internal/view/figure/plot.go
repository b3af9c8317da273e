package figure

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mixsim/internal/input/text"
)

const legendRow, legendSample = 14, 24

var glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}}

func (c *Chart) size() vg.Point {
	_, rows := c.view().legend()
	return vg.Point{X: pageWidth, Y: 3.2*vg.Inch + legendRow*vg.Length(rows)}
}

// legend places each series' entry above the plot, where it hides no data. The
// points count from the top left corner.
func (v view) legend() (places []vg.Point, rows int) {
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
	places, rows := v.legend()
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = rgb("#e4e4e4"), rgb("#e4e4e4")
	p.Add(shade(v), grid, marks(v))
	setAxis(&p.X, v.X, v.XRange)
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

// Ticks makes an Axis a plot.Ticker, with round numbers and no minor ticks.
func (a Axis) Ticks(least, most float64) []plot.Tick {
	var ticks []plot.Tick
	add := func(v float64) {
		if v >= least && v <= most {
			label := strconv.FormatFloat(v, 'g', 6, 64)
			if v >= 1000 && v < 1e7 && v == math.Round(v) {
				label = text.Count(int(v))
			}
			ticks = append(ticks, plot.Tick{Value: v, Label: label})
		}
	}
	switch decades := math.Log10(most / least); {
	case a.Names != nil:
		every := len(a.Names)/9 + 1
		for i := 0; i < len(a.Names); i += every {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: text.Short(a.Names[i], 80*every/len(a.Names))})
		}
	case a.Log && decades > 0.8:
		for power := int(math.Floor(math.Log10(least))); math.Pow10(power) < most; power += int(decades/8) + 1 {
			add(math.Pow10(power))
			if decades < 3 {
				add(2 * math.Pow10(power))
				add(5 * math.Pow10(power))
			}
		}
	default:
		step := math.Pow10(int(math.Floor(math.Log10((most - least) / 9))))
		steps := []float64{step, 2 * step, 5 * step, 10 * step, 20 * step}
		step = steps[slices.IndexFunc(steps, func(s float64) bool { return (most-least)/s < 9 })]
		if a.Whole {
			step = max(step, 1)
		}
		for k := range 10 {
			add((math.Ceil(least/step)+float64(k))*step + 0)
		}
	}
	return ticks
}

type shade view

func (v shade) Plot(c draw.Canvas, p *plot.Plot) {
	if v.ShadeFrom > 0 {
		x, _ := p.Transforms(&c)
		c.FillPolygon(rgb("#f1f1f1"), box(x(v.ShadeFrom), c.Min.Y, c.Max.X, c.Max.Y))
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
			if s.Half != nil && s.Half[i] != nil && c.ContainsY(toY(*y)) {
				pen := draw.LineStyle{Color: rgb(s.Color), Width: 0.7}
				low := toY(max(*y-*s.Half[i], v.YRange[0]))
				high := toY(min(*y+*s.Half[i], v.YRange[1]))
				c.StrokeLine2(pen, x, low, x, high)
				c.StrokeLine2(pen, x-2, low, x+2, low)
				c.StrokeLine2(pen, x-2, high, x+2, high)
			}
		}
		if len(line) == 1 {
			s.stroke(c, line)
		}
		for _, piece := range c.ClipLinesY(line) {
			s.stroke(c, piece)
		}
		for _, point := range line {
			if c.ContainsY(point.Y) {
				s.mark(c, point)
			}
		}
	}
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
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: rgb(s.Color), Radius: 2.3, Shape: glyphs[max(0, slices.Index(Palette, s.Color))]}, at)
	}
}
