// Package report writes a result as one HTML page that works offline, and its
// figures as files.
package report

import (
	"cmp"
	"embed"
	"html/template"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"mixsim/internal/disk"
	"mixsim/internal/note"
	"mixsim/internal/num/parallel"
	"mixsim/internal/view/figure"
	"mixsim/internal/view/words"
)

//go:embed assets/page.html assets/report.css assets/report.js assets/uplot
var assets embed.FS

// page is what the template shows. It escapes every text.
type page struct {
	Title, Subtitle string
	words.Brief
	Notes     note.List
	Warnings  []string // the notes that no section takes, after those that the page begins with
	Overrides []string // and the other notes that no section takes
	Sections  []section
	Scenarios []source
	Version   string
}

type section struct {
	Title    string
	About    note.Topic // the warnings that it takes
	Warnings []string
	Table    words.Table
	Keys     int // the first so many columns hold any text, and wrap on a phone
	Notes    []string
	Remarked bool // some of those are the result's own
	Items    []item
}

// item is a figure with its words. One with nothing to draw is left out.
type item struct {
	File, Title, Caption string
	Drawing              figure.Drawing
	// Repeats says that the page has a chart of the same shape, so this one is only a file.
	Repeats bool
}

type source struct{ Label, Text, Command string }

func (i item) empty() bool {
	chart, ok := i.Drawing.(*figure.Chart)
	return i.Drawing == nil || ok && !slices.ContainsFunc(chart.Series, func(s *figure.Series) bool { return len(s.Values) > 0 })
}

// Kind tells the script how to draw the item.
func (i item) Kind() string {
	switch i.Drawing.(type) {
	case *figure.Chart:
		return "chart"
	case *figure.Heat:
		return "heat"
	}
	return "diagram"
}

// Data is the extension of the file with the item's data.
func (i item) Data() string {
	if i.Kind() == "diagram" {
		return "dot"
	}
	return "csv"
}

// SVG is safe to inline, because the drawing library escapes its text.
func (i item) SVG() template.HTML { return template.HTML(figure.SVG(i.Drawing)) }

// placeWarnings puts each beside the figures that it is about.
func (p *page) placeWarnings() {
	for _, n := range words.ByWeight(p.Notes) {
		w, topic := n.Text, n.Topic
		k := slices.IndexFunc(p.Sections, func(s section) bool { return s.About == topic && (topic != note.Links || s.Table != nil) })
		if k < 0 && topic == note.Theory { // a page without that section has its figures among the delay's
			k = slices.IndexFunc(p.Sections, func(s section) bool { return s.About == note.Delay })
		}
		switch {
		case topic == note.Overrides:
			p.Overrides = append(p.Overrides, w)
		case k >= 0 && !words.Warns(n):
			p.Sections[k].Notes, p.Sections[k].Remarked = append(p.Sections[k].Notes, w), true
		case k >= 0:
			p.Sections[k].Warnings = append(p.Sections[k].Warnings, w)
		case !words.Warns(n): // its figure is not on the page
			p.Overrides = append(p.Overrides, w)
		default:
			p.Warnings = append(p.Warnings, w)
		}
	}
}

func (p page) write(dir string) error {
	figures := filepath.Join(dir, "figures")
	if err := os.MkdirAll(figures, 0o777); err != nil {
		return err
	}
	var items []item
	for i := range p.Sections {
		s := &p.Sections[i]
		s.Items = slices.DeleteFunc(s.Items, func(i item) bool { return i.empty() })
		items = append(items, s.Items...)
		s.Items = slices.DeleteFunc(s.Items, func(i item) bool { return i.Repeats })
	}
	failures := make([]error, len(items))
	parallel.For(len(items), func(k int) {
		d, path := items[k].Drawing, filepath.Join(figures, items[k].File)
		failures[k] = cmp.Or(
			disk.WriteText(path+".svg", "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"+figure.SVG(d)),
			disk.Write(path+".pdf", func(w io.Writer) error { return figure.WritePDF(w, d) }),
			disk.Write(path+".png", func(w io.Writer) error { return figure.WritePNG(w, d) }),
			disk.Write(path+"."+items[k].Data(), d.WriteData))
	})
	if err := cmp.Or(failures...); err != nil {
		return err
	}
	asset := func(name string) (string, error) {
		data, err := fs.ReadFile(assets, "assets/"+name)
		return string(data), err
	}
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"style":  func(name string) (template.CSS, error) { s, err := asset(name); return template.CSS(s), err },
		"script": func(name string) (template.JS, error) { s, err := asset(name); return template.JS(s), err },
		"plain":  asset,
	}).ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	p.placeWarnings()
	return disk.Write(filepath.Join(dir, "report.html"), func(w io.Writer) error { return t.Execute(w, p) })
}

func drawn(file, title, caption string, d figure.Drawing) item {
	return item{File: file, Title: title, Caption: caption, Drawing: d}
}
