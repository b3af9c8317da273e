package outdir

import (
	"io"

	"gonum.org/v1/gonum/mat"

	"mixsim/adversary"
	"mixsim/internal/input/table"
	"mixsim/internal/num/kernel"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/store/result"
)

func writeProfiles(to io.Writer, m *model.Model, p mat.Matrix) error {
	w, row := table.Writer{W: to}, make([]float64, len(m.Receivers))
	w.Text("sender").Text(m.Receivers...).End()
	for i, sender := range m.Senders {
		w.Text(sender).Floats(kernel.ReadRow(row, i, p)...).End()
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
	w, estimators := table.Writer{W: to}, r.MSE.Estimators()
	w.Text("rounds").Text(estimators...).Text("exact").End()
	for _, p := range r.Convergence {
		w.Int(int64(p.Rounds))
		for _, name := range estimators {
			if mse, ok := p.Empirical[name]; ok {
				w.Floats(mse)
			} else {
				w.Optional(nil)
			}
		}
		w.Optional(p.Exact).End()
	}
	return w.Err
}

func writeSenders(to io.Writer, m *model.Model, totals *experiment.Totals) error {
	w, blind, trials := table.Writer{W: to}, adversary.BlindErrors(m.Truth), float64(totals.Trials)
	w.Text("sender", "rate", "error.blind")
	for _, name := range m.Estimators {
		w.Text("error."+name, "top_contact."+name)
	}
	w.End()
	for i, sender := range m.Senders {
		w.Text(sender).Floats(m.Rates[i], blind[i])
		for _, name := range m.Estimators {
			a := totals.Attacks[name]
			w.Floats(a.Errors[i]/trials, a.TopContacts[i]/trials)
		}
		w.End()
	}
	return w.Err
}
