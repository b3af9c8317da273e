package observed

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/input/counts"
	"mixsim/internal/note"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

// Run writes the estimates and the contacts, and then the document that marks
// the folder as finished. Before that, word writes the document's warnings.
func (j *Job) Run(f *outdir.Folder, word func(document any)) (*result.Attack, error) {
	evidence, err := j.observe()
	if err != nil {
		return nil, err
	}
	var lists []contacts
	for i, k := range j.kinds {
		p, err := evidence.Estimate(j.known.Estimators[i])
		if errors.Is(err, adversary.ErrNotConverged) {
			j.notes.Add(note.EstimatorUnconverged.Of(k.Name))
		} else if err != nil {
			return nil, fmt.Errorf("the %s estimator failed: %w", k.Name, err)
		}
		err = disk.Write(f.Path(outdir.EstimateFile(k.Name)), func(w io.Writer) error { return outdir.WriteProfiles(w, j.x.Labels, j.y.Labels, p) })
		if err != nil {
			return nil, err
		}
		lists = append(lists, likeliest(p))
	}
	if adversary.NeedsOf(j.known.Estimators...)&adversary.NeedsSums != 0 && evidence.Rank() < j.known.Senders {
		var names []string
		for _, i := range evidence.Confounded() {
			names = append(names, j.x.Labels[i])
		}
		j.notes.Add(note.Confounded.Of(names...))
	}
	if err := disk.Write(f.Path(outdir.ContactsFile), func(w io.Writer) error { return j.writeContacts(w, lists) }); err != nil {
		return nil, err
	}
	names := attack.Names(j.kinds)
	best := j.strongest(names)
	document := &result.Attack{
		Format: result.Format, Version: result.Version, Settings: j.settings,
		Rounds: j.x.Rounds, Senders: j.known.Senders, Receivers: j.known.Receivers, Sent: j.x.Messages, Received: j.y.Messages,
		PMF: j.known.Delay, Estimators: names, LeftOut: append([]string{}, attack.Others(names, false)...),
		Strongest: names[best], Busiest: j.busiest(lists[best]), Noted: result.Noted{Notes: j.notes},
	}
	word(document)
	if round := j.round(); round > 0 {
		document.RoundSeconds = new(round.Seconds())
	}
	return document, disk.WriteJSON(f.Path(outdir.AttackFile), document)
}

// strongest goes by experience, as no truth can tell.
func (j *Job) strongest(names []string) int {
	order := []string{"bayes", "likelihood", "matching"}
	if j.settings.Returns {
		order = []string{"matching", "bayes", "likelihood"}
	}
	for _, name := range order {
		if k := slices.Index(names, name); k >= 0 {
			return k
		}
	}
	return len(names) - 1
}

// observe reads the files a second time, side by side.
func (j *Job) observe() (*adversary.Evidence, error) {
	changed := func(path string) error {
		return fault.New(path, "", "this file changed while it was read; attack a copy that nothing writes to")
	}
	var files [2]*counts.Reader
	var rows [2][]int32
	for i, surveyed := range []*counts.Survey{j.x, j.y} {
		file, err := counts.Open(surveyed.Path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if !slices.Equal(file.Labels, surveyed.Labels) {
			return nil, changed(file.Path)
		}
		files[i], rows[i] = file, make([]int32, len(file.Labels))
	}
	observer := adversary.NewObserver(j.known)
	for range j.x.Rounds {
		for i, file := range files {
			if err := file.Read(rows[i]); err == io.EOF {
				return nil, changed(file.Path)
			} else if err != nil {
				return nil, err
			}
		}
		observer.Observe(rows[0], rows[1])
	}
	return observer.Finish(), nil
}
