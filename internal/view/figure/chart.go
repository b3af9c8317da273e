// Package figure describes charts, heat maps and network diagrams, and draws
// them as SVG and PNG. The report's script draws the same descriptions.
package figure

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"math"
	"slices"

	"mixsim/internal/input/table"
)

// Palette is Okabe and Ito's, which colour-blind readers can tell apart,
// without the yellow that is lost on white, and then two of Paul Tol's.
var Palette = [...]string{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255", "#999933"}

// Grey is for what is only context.
const Grey = "#8a8a8a"

// Style says how a series is drawn. Styles differ in print too, where colours may not.
type Style struct {
	Color  string    `json:"color"`
	Width  float64   `json:"width"` // of the line, in pixels; 0 for none
	Dash   []float64 `json:"dash"`
	Points bool      `json:"points"`
	// Step, if above 0, draws each value as a level of this width; Area fills what is below.
	Step float64 `json:"step"`
	Area bool    `json:"area"`
}

// Axis has a label with its unit.
type Axis struct {
	Label string `json:"label"`
	// Column heads the axis in the CSV file, if that is not its label.
	Column string `json:"-"`
	// Log is a wish: an axis with a value of 0 or less, or of under a decade, stays linear.
	Log   bool `json:"log"`
	Whole bool `json:"whole"` // only whole numbers make sense
	// Names, if set, label the positions 0, 1, 2 and so on.
	Names []string `json:"names"`
	// Limits, if set, is the most that a y axis spans, and with Fixed also the
	// least. Lines run off beyond it.
	Limits *[2]float64 `json:"-"`
	Fixed  bool        `json:"-"`
}

// Series is a line, some points or both.
type Series struct {
	Name string `json:"name"`
	Style
	// Minor keeps one of many like series out of the legend.
	Minor bool `json:"minor"`
	// Values are by x. Halves holds the half-widths of intervals.
	Values, Halves map[float64]float64 `json:"-"`
	// Ranges holds the ends of intervals that are not symmetric. The upper may be infinite.
	Ranges map[float64][2]float64 `json:"-"`
	column string
}

// As names the series in the CSV file. Scripts read that, so it stays when the legend's words change.
func (s *Series) As(column string) *Series {
	s.column = column
	return s
}

// interval returns the ends of that at a position, if there is one.
func (s *Series) interval(x float64) (ends [2]float64, ok bool) {
	if half, ok := s.Halves[x]; ok {
		return [2]float64{s.Values[x] - half, s.Values[x] + half}, true
	}
	ends, ok = s.Ranges[x]
	return ends, ok
}

// Chart is some series over one x axis.
type Chart struct {
	X, Y   Axis
	Series []*Series
	// ShadeFrom, if above 0, starts a shaded band that reaches the right edge.
	ShadeFrom  float64
	ShadeLabel string
	// Band is the outline of an area that is tinted, as x and y. The series must span it.
	Band [][2]float64
}

// Add starts a series. One that stays empty is not drawn.
func (c *Chart) Add(name string, style Style) *Series {
	s := &Series{Name: name, column: name, Style: style}
	s.Values, s.Halves, s.Ranges = map[float64]float64{}, map[float64]float64{}, map[float64][2]float64{}
	c.Series = append(c.Series, s)
	return s
}

// HideOffScale takes the series that lie wholly beyond the y axis's Limits out of the legend, and returns their names.
func (c *Chart) HideOffScale() (names []string) {
	for _, s := range c.Series {
		values := slices.Collect(maps.Values(s.Values))
		if l := c.Y.Limits; l != nil && values != nil && (slices.Min(values) > l[1] || slices.Max(values) < l[0]) {
			s.Minor, names = true, append(names, s.Name)
		}
	}
	return names
}

// view is a chart with its scales decided and its series on common positions.
type view struct {
	X          Axis         `json:"x"`
	Y          Axis         `json:"y"`
	XRange     [2]float64   `json:"xRange"`
	YRange     [2]float64   `json:"yRange"`
	Positions  []float64    `json:"positions"`
	Series     []aligned    `json:"series"`
	ShadeFrom  float64      `json:"shadeFrom"`
	ShadeLabel string       `json:"shadeLabel"`
	Band       [][2]float64 `json:"band"`
}

type aligned struct {
	*Series
	Y    []*float64 `json:"values"`
	Half []*float64 `json:"halves"` // nil without symmetric intervals
	// Bars has the ends of any interval, within the y axis. The upper is nil where it is open.
	Bars [][2]*float64 `json:"bars"`
}

func (c *Chart) view() view {
	v := view{X: c.X, Y: c.Y, ShadeFrom: c.ShadeFrom, ShadeLabel: c.ShadeLabel, Band: c.Band}
	var heights []float64
	for _, s := range c.Series {
		for x, y := range s.Values {
			v.Positions = append(v.Positions, x)
			heights = append(heights, y)
			ends, ok := s.interval(x)
			if ok && ends[0] > y/4 {
				heights = append(heights, ends[0])
			}
			if ok && !math.IsInf(ends[1], 1) {
				heights = append(heights, ends[1])
			}
		}
	}
	for i := 0; i < len(heights) && c.Y.Limits != nil; i++ {
		heights[i] = min(max(heights[i], c.Y.Limits[0]), c.Y.Limits[1])
	}
	if c.Y.Fixed {
		heights = slices.Clone(c.Y.Limits[:])
	}
	slices.Sort(v.Positions)
	v.Positions = slices.Compact(v.Positions)
	at := func(values map[float64]float64) (list []*float64) {
		for i := 0; i < len(v.Positions) && len(values) > 0; i++ {
			list = append(list, nil)
			if y, ok := values[v.Positions[i]]; ok {
				list[i] = &y
			}
		}
		return list
	}
	for _, s := range c.Series {
		if len(s.Values) > 0 {
			v.Series = append(v.Series, aligned{Series: s, Y: at(s.Values), Half: at(s.Halves)})
		}
	}
	reach := slices.Clone(v.Positions)
	for _, s := range v.Series {
		if s.Step > 0 {
			reach = append(reach, v.Positions[0]-s.Step/2, v.Positions[len(v.Positions)-1]+s.Step/2)
		}
	}
	v.XRange = v.X.fit(reach, 0.02)
	v.YRange = v.Y.fit(heights, 0.05)
	if !v.Y.Log && len(heights) > 0 && slices.Min(heights) >= 0 {
		v.YRange = v.Y.fit(append(heights, 0), 0.04)
	}
	for k := range v.Series {
		v.Series[k].Bars = v.bars(v.Series[k].Series)
	}
	return v
}

func (v view) bars(s *Series) [][2]*float64 {
	if len(s.Halves)+len(s.Ranges) == 0 {
		return nil
	}
	within, bars := v.YRange, make([][2]*float64, len(v.Positions))
	if v.Y.Fixed {
		within = *v.Y.Limits
	}
	for i, x := range v.Positions {
		ends, ok := s.interval(x)
		if ok {
			bars[i][0] = new(max(ends[0], within[0]))
		}
		if ok && !math.IsInf(ends[1], 1) {
			bars[i][1] = new(min(ends[1], within[1]))
		}
	}
	return bars
}

// fit returns a range for the values with a margin, and settles Log.
func (a *Axis) fit(values []float64, margin float64) [2]float64 {
	if len(values) == 0 {
		values = []float64{0, 1}
	}
	least, most := slices.Min(values), slices.Max(values)
	const threeTicks = 10 // a ratio within which 1, 2 and 5 each come once
	a.Log = a.Log && least > 0 && least > 1e-15*most && most >= threeTicks*least
	switch {
	case a.Log:
		factor := math.Pow(most/least, margin)
		return [2]float64{least / factor, most * factor}
	case a.Names != nil:
		return [2]float64{-0.5, float64(len(a.Names)) - 0.5}
	case a.Whole && most-least < 2 && least < most: // which would have under three ticks
		return [2]float64{math.Floor(least) - 2*margin, math.Floor(least) + 2 + 2*margin}
	case least == most:
		step := max(1, math.Abs(least)/2)
		return [2]float64{least - step, most + step}
	}
	return [2]float64{least - margin*(most-least), most + margin*(most-least)}
}

// MarshalJSON writes what the report's script draws.
func (c *Chart) MarshalJSON() ([]byte, error) { return json.Marshal(c.view()) }

// WriteData writes CSV with a row for each position.
func (c *Chart) WriteData(to io.Writer) error {
	v := c.view()
	w := table.Writer{W: to}
	w.Text(cmp.Or(v.X.Column, v.X.Label))
	for _, s := range v.Series {
		w.Text(s.column)
		if s.Half != nil {
			w.Text(s.column + " ci95")
		}
	}
	ranged := slices.DeleteFunc(slices.Clone(v.Series), func(s aligned) bool { return len(s.Ranges) == 0 })
	for _, s := range ranged {
		w.Text(s.column+" least", s.column+" most")
	}
	w.End()
	for i, x := range v.Positions {
		if v.X.Names != nil {
			w.Text(v.X.Names[int(x)])
		} else {
			w.Floats(x)
		}
		for _, s := range v.Series {
			w.Optional(s.Y[i])
			if s.Half != nil {
				w.Optional(s.Half[i])
			}
		}
		for _, s := range ranged {
			ends, ok := s.Ranges[x]
			for _, end := range ends {
				if ok && !math.IsInf(end, 1) {
					w.Floats(end)
				} else {
					w.Optional(nil)
				}
			}
		}
		w.End()
	}
	return w.Err
}
