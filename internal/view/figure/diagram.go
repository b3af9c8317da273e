package figure

import (
	"cmp"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mixsim/internal/input/text"
)

const (
	shapeWidth, shapeHeight = 68, 28
	columnStep, rowStep     = 100, 38
	laneStep, mostLanes     = 13, 8
)

// look is a kind of node's colour, and its shape in Graphviz.
type look struct{ fill, form string }

// lookOf has a plain look for any other kind, since results outlive programs.
func lookOf(kind string) look {
	looks := map[string]look{"mix": {"#d5e8f4", "box"}, "switch": {"#fbeccb", "diamond"}, "pool": {"#ccece3", "cylinder"}}
	return cmp.Or(looks[kind], look{"#eeeeee", "ellipse"})
}

func (d *Diagram) rows() vg.Length {
	rows := 1
	for _, column := range d.columns {
		rows = max(rows, len(column))
	}
	return vg.Length(rows)
}

func (d *Diagram) margin(side int) vg.Length {
	return 4 + laneStep*vg.Length(min(d.lanes[side], mostLanes))
}

func (d *Diagram) size(vg.Length) vg.Point {
	return vg.Point{X: vg.Length(len(d.columns)-1)*columnStep + shapeWidth + 8, Y: d.rows()*rowStep + d.margin(0) + d.margin(1)}
}

// LeastWidth is the width, in points, down to which the diagram stays legible.
func (d *Diagram) LeastWidth() int { return int(0.53 * d.size(0).X) }

func (d *Diagram) centre(s *shape) vg.Point {
	above := vg.Length(len(d.columns[s.column])-1)/2 - vg.Length(s.row)
	return vg.Point{X: 4 + shapeWidth/2 + vg.Length(s.column)*columnStep, Y: d.margin(1) + (d.rows()/2+above)*rowStep}
}

func (d *Diagram) draw(c draw.Canvas) {
	clearCanvas(c)
	for _, a := range d.arrows {
		d.drawArrow(c, a)
	}
	for _, column := range d.columns {
		for _, s := range column {
			at := d.centre(s)
			pen := draw.LineStyle{Color: rgb("#555555"), Width: 0.7}
			if s.corrupt {
				pen = draw.LineStyle{Color: rgb(Palette[1]), Width: 2}
			}
			outline := box(at.X-shapeWidth/2, at.Y-shapeHeight/2, at.X+shapeWidth/2, at.Y+shapeHeight/2)
			if fill := lookOf(s.kind).fill; s.kind != "" {
				c.FillPolygon(rgb(fill), outline)
			} else if s.folded > 0 {
				pen.Dashes = []vg.Length{2, 2}
			}
			c.StrokeLines(pen, outline)
			if s.detail != "" {
				writeWithin(c, vg.Point{X: at.X, Y: at.Y - 6}, s.detail, 7.5)
				at.Y += 5
			}
			writeWithin(c, at, s.title, 9)
		}
	}
}

// writeWithin shrinks a text a little, and then cuts it, until it fits a shape
// with room for a viewer's wider font.
func writeWithin(c draw.Canvas, at vg.Point, s string, size vg.Length) {
	for most := 30; lettering(size, draw.XCenter).Width(text.Short(s, most)) > shapeWidth-12; {
		if size > 6 {
			size -= 0.5
		} else {
			most--
			s = text.Short(s, most)
		}
	}
	c.FillText(lettering(size, draw.XCenter), at, text.Short(s, 30))
}

// drawArrow keeps to the gaps between columns, so that it crosses no shape.
func (d *Diagram) drawArrow(c draw.Canvas, a arrow) {
	from, to := d.centre(a.from), d.centre(a.to)
	from.X, to.X = from.X+shapeWidth/2, to.X-shapeWidth/2
	pen := draw.LineStyle{Color: rgb("#555555"), Width: 0.7}
	path := []vg.Point{from, {X: from.X + 20, Y: from.Y}, {X: to.X - 6, Y: to.Y}, to}
	label := vg.Point{X: from.X + 12, Y: from.Y + 5}
	if a.lane > 0 {
		out := laneStep*vg.Length((a.lane-1)%mostLanes+1) - 5
		nudge := vg.Length(a.lane%4) * 2
		y := c.Max.Y - d.margin(0) + out - 4
		if a.side() == 1 {
			y = d.margin(1) - out - 4
			pen.Color = rgb(Palette[1])
			from.Y, to.Y = from.Y-8, to.Y-8
		}
		x0, x1 := from.X+2.5+nudge/4, to.X-7-nudge
		path = []vg.Point{from, {X: x0, Y: from.Y}, {X: x0, Y: y}, {X: x1, Y: y}, {X: x1, Y: to.Y}, to}
		label = vg.Point{X: (x0 + x1) / 2, Y: y + 5}
	} else if a.label != "" && from.Y != to.Y && len(d.columns[a.from.column]) < len(d.columns[a.to.column]) {
		path[1].X = from.X + 4
		path[2].X = to.X - 20
		label = vg.Point{X: to.X - 11, Y: to.Y + 6}
	} else if a.label == "" {
		path[1].X = from.X + 4
	}
	c.StrokeLines(pen, path)
	c.FillPolygon(pen.Color, []vg.Point{to, {X: to.X - 5, Y: to.Y + 2.2}, {X: to.X - 5, Y: to.Y - 2.2}})
	if a.lane == 0 {
		c.FillText(lettering(6.5, draw.XCenter), label, strings.Replace(a.label, ", ", "\n", 1))
	} else if a.lane <= mostLanes {
		c.FillText(lettering(7.5, draw.XCenter), label, a.label)
	}
}
