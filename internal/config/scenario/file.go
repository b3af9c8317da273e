package scenario

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/unicode/norm"

	"mixsim/configs"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
)

const maxFileBytes = 8 << 20

// File is a scenario as it was written, not yet checked.
type File struct {
	Path     string // as the user gave it
	Dir      string // where its relative paths start
	Tree     setting.Value
	Warnings []string
}

// Example is a built-in scenario.
type Example struct {
	Name  string `json:"name"`
	About string `json:"about"`
	Text  string `json:"text"`
}

// Examples lists the built-in scenarios by name.
func Examples() []Example {
	paths, _ := fs.Glob(configs.Files, "*.toml")
	var examples []Example
	for _, path := range paths {
		data, _ := configs.Files.ReadFile(path)
		about, _, _ := strings.Cut(string(data), "\n")
		examples = append(examples, Example{strings.TrimSuffix(path, ".toml"), strings.TrimPrefix(about, "# "), string(data)})
	}
	return examples
}

// FindExample takes a name with or without its prefix.
func FindExample(name string) (Example, error) {
	name = strings.TrimSuffix(strings.TrimPrefix(name, text.Example), ".toml")
	var names []string
	for _, e := range Examples() {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Example{}, fault.New(text.Example+name, "", "there is no such example; %s", fault.Choose(name, names))
}

// Open reads a scenario file or an example. Its errors are faults.
func Open(path string) (File, error) {
	f, source := File{Path: path, Dir: filepath.Dir(path)}, path
	if strings.HasPrefix(path, text.Example) {
		example, err := FindExample(path)
		if err != nil {
			return f, err
		}
		f.Dir, source = ".", text.Example+example.Name+".toml"
	}
	if err := text.Readable(source); err != nil {
		return f, fault.New(path, "", "%v; name a scenario file, or one that `mixsim examples` lists as example:NAME", err)
	}
	lines, err := text.Open(source)
	if err != nil {
		return f, err
	}
	defer lines.Close()
	return f.read(lines)
}

// Parse is Open for a text, which stands for the file at path.
func Parse(path, content string) (File, error) {
	f := File{Path: path, Dir: filepath.Dir(path)}
	return f.read(text.NewLines(path, strings.NewReader(content)))
}

func (f File) read(lines *text.Lines) (_ File, err error) {
	path := f.Path
	var content []byte
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if len(content)+len(line) > maxFileBytes {
			return f, fault.AtLine(path, lines.Number, "the file is past the limit of %d MB for a scenario; check that it is one", maxFileBytes>>20)
		}
		content = append(append(content, line...), '\n')
	}
	if err := lines.Err(); err != nil {
		return f, err
	}
	f.Warnings = lines.Warnings()
	f.Tree, err = setting.Parse(string(content))
	if err != nil {
		return f, syntaxFault(path, string(content), err)
	}
	return f, nil
}

func syntaxFault(path, content string, err error) error {
	parse, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return fault.New(path, "", "%v; check that this is a scenario in TOML", err)
	}
	lines := strings.Split(content, "\n")
	line, fix := lines[min(max(parse.Position.Line, 1), len(lines))-1], `write key = value, with quotes around text and a point in numbers`
	switch {
	case strings.Contains(parse.Message, "already"):
		fix = "keep one of the two, since a pasted table replaces the old one"
	case strings.ContainsAny(line, "\u00a0\u202f“”‘’"):
		fix = "the line has a no-break space or a curly quote, so retype it with plain ones"
	case strings.Contains(line, `\`):
		fix = "write a path with / or within single quotes"
	}
	return fault.AtLine(path, parse.Position.Line, "%s is not valid TOML (%s); %s", text.Quote(strings.TrimSpace(line)), text.Printable(parse.Message), fix)
}

// With returns the file with some keys overridden.
func (f File) With(overrides ...setting.Field) (File, error) {
	var faults []error
	for _, o := range overrides {
		tree, err := f.Tree.Override(o)
		if err != nil {
			faults = append(faults, fault.New(f.Path, text.Short(o.Key, 80), "%v", err))
			continue
		}
		f.Tree = tree
	}
	return f, errors.Join(faults...)
}

// name is the scenario's name if it states none.
func (f File) name() string {
	base := filepath.Base(strings.TrimPrefix(f.Path, text.Example))
	return norm.NFC.String(strings.ToValidUTF8(strings.TrimSuffix(base, filepath.Ext(base)), "?"))
}

func (f File) locate(path string) string {
	if filepath.IsAbs(path) || strings.HasPrefix(path, text.Example) {
		return path
	}
	if strings.HasPrefix(path, "..") && physical(filepath.Join(f.Dir, path)) != physical(filepath.Join(physical(f.Dir), path)) {
		return filepath.Join(physical(f.Dir), path) // the folder is reached through a link
	}
	return filepath.Join(f.Dir, path)
}

// Inputs lists the data files by the key of the table that names each.
func (s *Scenario) Inputs() []Input {
	return slices.DeleteFunc(s.anyInputs(), func(in Input) bool { return in.Path == "" })
}

func (s *Scenario) anyInputs() []Input {
	return []Input{{"traffic", s.Traffic.File}, {"profiles", s.Profiles.File}, {"presence", s.Presence.File}, {"topology.link", s.Topology.LinkFile}}
}

// Input is a data file that a scenario reads.
type Input struct{ Table, Path string }

// SavedIn returns the resolved scenario with paths that hold from another folder.
func (s *Scenario) SavedIn(dir string) setting.Value {
	tree := s.Resolved
	for _, in := range s.Inputs() {
		tree = WithFile(tree, in.Table, seenFrom(dir, in.Path))
	}
	return tree
}

// WithFile returns a tree with another file in the table of a dotted key.
func WithFile(tree setting.Value, table string, file setting.Value) setting.Value {
	if table == "" {
		return tree.With("file", file)
	}
	first, rest, _ := strings.Cut(table, ".")
	return tree.With(first, WithFile(tree.Get(first), rest, file))
}

// Moved returns a value of the given dotted key, with any paths in it made to
// hold from another folder.
func (f File) Moved(dir, key string, v setting.Value) setting.Value {
	if v.Kind == setting.Text && slices.ContainsFunc(new(Scenario).anyInputs(), func(in Input) bool { return key == in.Table+".file" }) {
		return seenFrom(dir, f.locate(v.Text))
	}
	for _, field := range v.Fields {
		v = v.With(field.Key, f.Moved(dir, strings.TrimPrefix(key+"."+field.Key, "."), field.Value))
	}
	return v
}

func seenFrom(dir, path string) setting.Value {
	if !strings.HasPrefix(path, text.Example) {
		path = physical(path)
		if relative, err := filepath.Rel(physical(dir), path); err == nil {
			path = relative
		}
	}
	return setting.OfText(filepath.ToSlash(path))
}

// physical returns an absolute path in which ".." means what it seems to.
func physical(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	return path
}

// DataFiles lists the paths of the Inputs.
func (s *Scenario) DataFiles() []string {
	var paths []string
	for _, in := range s.Inputs() {
		paths = append(paths, in.Path)
	}
	return paths
}
