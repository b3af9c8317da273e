package figure

import (
	"cmp"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

// Heat shows matrices of one shape side by side, on one scale from −Top to Top.
type Heat struct {
	Rows    []string `json:"rows"`    // senders
	Columns []string `json:"columns"` // receivers
	Top     float64  `json:"top"`
	Panels  []Panel  `json:"panels"`
}

// Panel is one matrix.
type Panel struct {
	Name   string      `json:"name"`
	Values [][]float64 `json:"values"`
	Column string      `json:"-"` // in the CSV file, if that is not its name
}

// WriteData writes CSV with a row for each cell.
func (h *Heat) WriteData(to io.Writer) error {
	w := table.Writer{W: to}
	w.Text("sender", "receiver")
	for _, p := range h.Panels {
		w.Text(cmp.Or(p.Column, p.Name))
	}
	w.End()
	for i, sender := range h.Rows {
		for j, receiver := range h.Columns {
			w.Text(sender, receiver)
			for _, p := range h.Panels {
				w.Floats(p.Values[i][j])
			}
			w.End()
		}
	}
	return w.Err
}

// color goes from white to blue, or to orange below 0. The script has its twin.
func (h *Heat) color(v float64) color.Color {
	full := [3]float64{0, 70, 130}
	if v < 0 {
		full = [3]float64{213, 94, 0}
	}
	part := func(i int) uint8 { return uint8(255 + (full[i]-255)*min(1, math.Abs(v)/h.Top)) }
	return color.RGBA{part(0), part(1), part(2), 255}
}

const heatLeft, heatGap, heatTop, heatBottom = 22, 12, 20, 54

func (h *Heat) side(width vg.Length) vg.Length {
	return (width-heatLeft)/vg.Length(len(h.Panels)) - heatGap
}

func (h *Heat) size(width vg.Length) vg.Point {
	return vg.Point{X: width, Y: h.side(width) + heatTop + heatBottom}
}

func (h *Heat) draw(c draw.Canvas) {
	clearCanvas(c)
	side := h.side(c.Max.X)
	frame := draw.LineStyle{Color: rgb(Grey), Width: 0.5}
	label := lettering(9, draw.XCenter)
	top := heatBottom + side
	wide := side / vg.Length(len(h.Columns))
	tall := side / vg.Length(len(h.Rows))
	for k, p := range h.Panels {
		left := heatLeft + vg.Length(k)*(side+heatGap)
		for i, row := range p.Values {
			for j, v := range row {
				if x, y := left+vg.Length(j)*wide, top-vg.Length(i)*tall; math.Abs(v) > h.Top/255 {
					c.FillPolygon(h.color(v), box(x, y-tall, x+wide, y))
				}
			}
		}
		c.StrokeLines(frame, box(left, heatBottom, left+side, top))
		c.FillText(lettering(min(10, side/10), draw.XCenter), vg.Point{X: left + side/2, Y: top + 10}, p.Name)
		c.FillText(label, vg.Point{X: left + side/2, Y: heatBottom - 9}, text.Counted(len(h.Columns), "receiver"))
	}
	const steps, step = 41, 4
	left := (c.Max.X - steps*step) / 2
	for k := range steps {
		x := left + vg.Length(k*step)
		c.FillPolygon(h.color(h.Top*float64(2*k-steps+1)/(steps-1)), box(x, 20, x+step+0.3, 28))
	}
	c.StrokeLines(frame, box(left, 20, left+steps*step, 28))
	for k, mark := range []string{"≤ " + text.Rough(-h.Top), "0", "≥ " + text.Rough(h.Top)} {
		c.FillText(label, vg.Point{X: left + vg.Length(k)*steps*step/2, Y: 11}, mark)
	}
	c.FillText(lettering(9, draw.XRight), vg.Point{X: left - 8, Y: 24}, "probability")
	label.Rotation = math.Pi / 2
	c.FillText(label, vg.Point{X: heatLeft - 10, Y: heatBottom + side/2}, text.Counted(len(h.Rows), "sender"))
}
