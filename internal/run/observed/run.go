package observed

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/disk"
	"mixsim/internal/input/counts"
	"mixsim/internal/note"
	"mixsim/internal/num/sparse"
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
		err = disk.Write(f.Path(outdir.EstimateFile(k.Name)), func(w io.Writer) error { return j.writeEstimate(w, p) })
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

// A block of rounds ends at either limit. The observer's figures do not depend on where.
const blockRounds, blockCells = 4096, 1 << 18

// observe reads the files a second time, side by side.
func (j *Job) observe() (*adversary.Evidence, error) {
	var files [2]*counts.Rows
	for i, surveyed := range []*counts.Survey{j.x, j.y} {
		file, err := surveyed.Open()
		if err != nil {
			return nil, err
		}
		defer file.Close()
		files[i] = file
	}
	observer := adversary.NewObserver(j.known)
	var x, y sparse.Counts
	for done := 0; done < j.x.Rounds; done += x.Rows() {
		x.Reset(j.known.Senders)
		y.Reset(j.known.Receivers)
		for x.Rows() < min(blockRounds, j.x.Rounds-done) && len(x.Cells)+len(y.Cells) < blockCells {
			if err := cmp.Or(files[0].Next(&x), files[1].Next(&y)); err != nil {
				return nil, err
			}
		}
		if err := observer.ObserveSparse(&x, &y); err != nil {
			return nil, err
		}
	}
	return observer.Finish(), nil
}

// writeEstimate answers huge lists with a list, as a run does.
func (j *Job) writeEstimate(w io.Writer, p mat.Matrix) error {
	if j.y.Listed() && result.Huge(j.known.Senders, j.known.Receivers) {
		return outdir.ListProfiles(w, j.x.Labels, j.y.Labels, p, result.ListedContacts)
	}
	return outdir.WriteProfiles(w, j.x.Labels, j.y.Labels, p)
}
