package words

import (
	"cmp"
	_ "embed"
	"strings"
	"text/template"

	"mixsim/internal/input/text"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

//go:embed notes.tmpl
var templates string

var catalogue = template.Must(template.New("").Option("missingkey=error").Funcs(template.FuncMap{
	"list": text.List, "short": text.Short, "join": strings.Join,
	"number": of(text.Number), "rough": of(text.Rough), "percent": of(text.Percent), "span": of(text.Span),
	"plain":   func(v note.Number) int64 { return int64(v) },
	"count":   func(v note.Number) string { return text.Count(int64(v)) },
	"counted": func(v note.Number, noun string) string { return text.Counted(int64(v), noun) },
}).Parse(strings.ReplaceAll(templates, "\n\t", " ")))

func of(format func(float64) string) func(note.Number) string {
	return func(v note.Number) string { return format(float64(v)) }
}

// Worded returns a note with its text and its topic. A stored text stays, so the codes of a later release need no words here.
func Worded(n note.Note) note.Note {
	if n.Inner != nil {
		n.Inner = new(Worded(*n.Inner))
	}
	if n.Text == "" {
		var sentence strings.Builder
		if err := catalogue.ExecuteTemplate(&sentence, n.Code, n); err != nil {
			sentence.WriteString("(" + n.Code + ")") // a bare code warns better than silence
		}
		n.Text = sentence.String()
	}
	n.Topic = cmp.Or(n.Topic, guessTopic(n.Text))
	return n
}

// Fill words the notes of any document of package result, and writes its warnings. A stored document stays as it is.
func Fill(document any) {
	switch d := document.(type) {
	case *result.Comparison:
		fill(&d.Remarks, &d.Notes)
		for _, r := range d.Results {
			Fill(r)
		}
	case interface{ Caveats() *result.Noted }:
		fill(&d.Caveats().Notes, &d.Caveats().Warnings)
	}
}

func fill(notes *note.List, warnings *[]string) {
	if *notes == nil && *warnings != nil { // stored before there were notes
		return
	}
	raised := *notes
	*notes, *warnings = note.List{}, []string{}
	for _, n := range raised {
		n = Worded(n)
		*notes = append(*notes, n)
		*warnings = append(*warnings, n.Text)
	}
}
