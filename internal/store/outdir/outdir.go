// Package outdir owns the folder that --out names: what is in it, and who may
// write there.
package outdir

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/store/checkpoint"
	"mixsim/internal/store/result"
)

// The document that says what a folder holds.
const (
	RunFile     = "result.json"
	CheckFile   = "check.json"
	DesignFile  = "design.json"
	CompareFile = "compare.json"
	TuneFile    = "tune.json"
	SweepFile   = "sweep.json"
	AttackFile  = "attack.json"
)

// Other files.
const (
	Resolved     = "resolved.toml" // the scenario that repeats a command
	TruthFile    = "P.csv"
	ContactsFile = "contacts.csv"
	Pending      = ".pending" // marks an estimate that waits for its run to finish
)

// ReportFiles matches all that a report puts in a folder.
var ReportFiles = []string{
	"report.html", "figures/network.*", "figures/delay.*", "figures/nodes.*", "figures/spectrum.*",
	"figures/convergence.*", "figures/profiles.*", "figures/errors.*", "figures/exposure.*", "figures/theory.*",
	"figures/goal.*", "figures/sweep-*",
}

// EstimateFile names the file with an estimator's profiles.
func EstimateFile(estimator string) string {
	if estimator == attack.Theorised {
		return "P_hat.csv"
	}
	return "P_hat_" + estimator + ".csv"
}

// ours matches every file that a command writes. Documents come first, so that
// a folder that is half cleared never passes for a finished one.
func ours() []string {
	patterns := slices.Concat([]string{RunFile, CheckFile, DesignFile, CompareFile, TuneFile, SweepFile, AttackFile}, checkpoint.Files[:], ReportFiles, []string{
		Resolved, "sweep.csv", TruthFile, ContactsFile, "delay.csv", "convergence.csv", "senders.csv", "[XY].csv", "[XY].npy",
		checkpoint.Replay + "[0-9]*/checkpoint*.bin",
	})
	for _, name := range attack.Names(attack.Kinds) {
		patterns = append(patterns, EstimateFile(name), EstimateFile(name)+Pending)
	}
	return patterns
}

// Folder is locked until it is closed.
type Folder struct {
	Dir   string
	Close func()
}

// Open locks a folder. It refuses one in which a file that is read would be overwritten.
func Open(dir string, inputs ...string) (*Folder, error) {
	unlock, err := disk.Lock(dir)
	if err != nil {
		return nil, err
	}
	f := &Folder{dir, unlock}
	for _, name := range f.Find(ours()...) {
		if slices.ContainsFunc(inputs, func(input string) bool { return disk.Same(input, f.Path(name)) }) {
			unlock()
			return nil, fault.New(f.Path(name), "--out", "this input would be overwritten by the output; name another folder")
		}
	}
	return f, nil
}

// Path returns where a file of the folder is.
func (f *Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// Find lists the files that match any of the patterns.
func (f *Folder) Find(patterns ...string) []string {
	var names []string
	for _, pattern := range patterns {
		found, _ := fs.Glob(os.DirFS(f.Dir), pattern)
		names = append(names, found...)
	}
	return names
}

// Claim makes sure that the folder holds no results: with force it removes
// them, and nothing else. The hint is another fix that the command offers.
func (f *Folder) Claim(force bool, hint string) error {
	names := f.Find(ours()...)
	if len(names) > 0 && !force {
		return fault.New(f.Dir, "--out", "this folder already holds %s; name another, %sor replace them with --force", text.List(names, 3), hint)
	}
	return f.Remove(names)
}

// Remove deletes files of the folder.
func (f *Folder) Remove(names []string) error {
	for _, name := range names {
		if err := os.Remove(f.Path(name)); err != nil {
			return err
		}
	}
	return nil
}

// ClearReport removes the figures, of which the next report may have fewer.
func (f *Folder) ClearReport() error { return f.Remove(f.Find(ReportFiles[1:]...)) }

// SaveScenario writes the file that repeats a command from within the folder.
func (f *Folder) SaveScenario(document string) error {
	return disk.WriteText(f.Path(Resolved), "# The settings that were used, with paths that hold from this folder.\n"+document)
}

// Save writes a report and then its document, which marks the folder as finished.
func Save[T any](f *Folder, file string, document *T, draw func(string, *T) error) error {
	if err := draw(f.Dir, document); err != nil {
		return err
	}
	return disk.WriteJSON(f.Path(file), document)
}

// ReadRun reads a finished run from its folder, or from its file.
func ReadRun(path string) (*result.Run, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, RunFile)
	}
	return Read[result.Run](path)
}

// Document is a stored T that can tell whether it has what its readers rely on.
type Document[T any] interface {
	*T
	Whole() bool
}

// Read reads a document that is whole.
func Read[T any, P Document[T]](path string) (*T, error) {
	document, err := disk.ReadJSON[T](path, result.Format)
	if err == nil && !P(document).Whole() {
		return nil, fault.New(path, "", "this file lacks figures that mixsim writes; restore it, or run again into another folder")
	}
	return document, err
}
