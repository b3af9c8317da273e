package outdir

import (
	"cmp"
	"io"
	"strings"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/disk"
	"mixsim/internal/input/table"
	"mixsim/internal/num/kernel"
	"mixsim/internal/num/sparse"
	"mixsim/internal/store/result"
)

// WriteTables writes a run's figures as CSV.
func (f *Folder) WriteTables(r *result.Run, senders []result.Sender) error {
	return cmp.Or(
		disk.Write(f.Path("delay.csv"), func(w io.Writer) error { return writeDelays(w, r.Delay) }),
		disk.Write(f.Path("convergence.csv"), func(w io.Writer) error { return writeConvergence(w, r) }),
		disk.Write(f.Path("senders.csv"), func(w io.Writer) error { return writeSenders(w, r, senders) }))
}

// WriteProfiles writes a matrix with its labels.
func WriteProfiles(to io.Writer, senders, receivers []string, p mat.Matrix) error {
	w, row := table.Writer{W: to}, make([]float64, len(receivers))
	w.Text("sender").Text(receivers...).End()
	for i, sender := range senders {
		w.Text(sender).Floats(kernel.ReadRow(row, i, p)...).End()
	}
	return w.Err
}

// ListHeader starts a file that ListProfiles wrote.
var ListHeader = []string{"sender", "receiver", "p"}

// ListProfiles writes a row for each of a sender's likeliest so many contacts.
func ListProfiles(to io.Writer, senders, receivers []string, p mat.Matrix, most int) error {
	w := table.Writer{W: to}
	w.Text(ListHeader...).End()
	for i, sender := range senders {
		for _, e := range sparse.Largest(p, i, most) {
			w.Text(sender, receivers[e.Column]).Floats(e.Value).End()
		}
	}
	return w.Err
}

func writeDelays(to io.Writer, d result.Delays) error {
	w, lags := table.Writer{W: to}, 0
	w.Text("delay")
	for _, n := range d.Shown() {
		lags = max(lags, len(n.PMF))
		w.Text(n.Name)
	}
	w.End()
	for k := range lags {
		w.Int(int64(k))
		for _, n := range d.Shown() {
			if k < len(n.PMF) {
				w.Floats(n.PMF[k])
			} else {
				w.Int(0)
			}
		}
		w.End()
	}
	return w.Err
}

func writeConvergence(to io.Writer, r *result.Run) error {
	w, estimators := table.Writer{W: to}, r.Estimators()
	groups := []string{"top_contact.", "exposed."}
	if r.Trials > 1 {
		groups = append(groups, "ci95.", "top_contact_ci95.")
	}
	w.Text("rounds").Text(estimators...).Text("exact")
	for _, group := range groups {
		for _, name := range estimators {
			w.Text(group + name)
		}
	}
	w.Text("interpolated").End()
	each := func(figures map[string]float64) {
		for _, name := range estimators {
			if v, ok := figures[name]; ok {
				w.Floats(v)
			} else {
				w.Optional(nil)
			}
		}
	}
	for _, p := range r.Convergence {
		w.Int(int64(p.Rounds))
		each(p.Empirical)
		w.Optional(p.Exact)
		for _, figures := range []map[string]float64{p.TopContact, p.Exposed, p.CI95, p.TopContactCI95}[:len(groups)] {
			each(figures)
		}
		w.Text(strings.Join(p.Interpolated, " ")).End()
	}
	return w.Err
}

func writeSenders(to io.Writer, r *result.Run, senders []result.Sender) error {
	w, estimators := table.Writer{W: to}, r.Estimators()
	realRecipients := len(r.Exposure.SinceFirst) > 0
	count := func(n *int) {
		if n != nil {
			w.Int(int64(*n))
		} else {
			w.Optional(nil)
		}
	}
	w.Text("sender", "rate", "error.blind")
	for _, name := range estimators {
		w.Text("error."+name, "top_contact."+name)
	}
	w.Text("exposed_after", "named_contact", "true_contact")
	if realRecipients {
		w.Text("first_message", "rounds_since_first", "messages_since_first")
	}
	w.Text("exposed_by").End()
	for _, s := range senders {
		w.Text(s.Name).Floats(s.Rate, s.Blind)
		for k := range estimators {
			w.Floats(s.Errors[k], s.TopContacts[k])
		}
		count(s.ExposedAfter)
		w.Text(s.Named, s.True)
		if realRecipients {
			count(s.FirstMessage)
			count(s.RoundsSinceFirst)
			count(s.MessagesSinceFirst)
		}
		count(s.ExposedBy)
		w.End()
	}
	return w.Err
}
