package report

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/disk"
	"mixsim/internal/input/table"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
)

// profileHeat shows the first senders, and the receivers that they write to most.
func profileHeat(dir string, r *result.Run) (item, error) {
	names := []string{r.Strongest}
	if _, ran := r.MSE.Empirical[attack.Theorised]; ran && r.Strongest != attack.Theorised {
		names = append(names, attack.Theorised)
	}
	truth, err := readProfiles(filepath.Join(dir, outdir.TruthFile), heatRows, r.Receivers)
	if err != nil {
		return item{}, err
	}
	h := truth.frame()
	h.Panels = []figure.Panel{truth.panel("true contacts", h)}
	h.Panels[0].Column = "true P"
	for _, name := range names {
		estimate, err := readProfiles(filepath.Join(dir, outdir.EstimateFile(name)), heatRows, r.Receivers)
		if err == nil && !estimate.listed && len(estimate.senders) != len(truth.senders) {
			err = errors.New(outdir.EstimateFile(name) + " does not match P.csv")
		}
		if err != nil {
			return item{}, err
		}
		h.Panels = append(h.Panels, estimate.panel("estimate by "+name, h))
	}
	return drawn("profiles", "Who writes to whom", heatCaption(" in the first trial", h, r.Senders, r.Receivers), h), nil
}

// The most senders and receivers that a heat map shows.
const heatRows, heatColumns = 30, 50

// frame returns a heat map without panels, of these senders and the receivers that they write to most.
func (p profiles) frame() *figure.Heat {
	h, weight := &figure.Heat{Rows: p.senders, Top: 1e-9}, map[string]float64{}
	for cell, share := range p.cells {
		weight[cell[1]] = max(weight[cell[1]], share)
		h.Top = max(h.Top, share)
	}
	heaviest := slices.SortedStableFunc(slices.Values(p.receivers), func(a, b string) int { return cmp.Compare(weight[b], weight[a]) })
	heaviest = heaviest[:min(len(heaviest), heatColumns)]
	h.Columns = slices.DeleteFunc(p.receivers, func(name string) bool { return !slices.Contains(heaviest, name) })
	return h
}

func heatCaption(when string, h *figure.Heat, senders, receivers int) string {
	caption := "Each row is a sender's contacts" + when + ". Darker blue is more likely; orange is an estimate below 0."
	if len(h.Rows) < senders || len(h.Columns) < receivers {
		caption += fmt.Sprintf(" Shown are the first %d senders and the %d receivers they write to most.", len(h.Rows), len(h.Columns))
	}
	return caption
}

type profiles struct {
	senders, receivers []string
	cells              map[[2]string]float64 // by sender and receiver
	listed             bool
}

func (p profiles) panel(name string, h *figure.Heat) figure.Panel {
	panel := figure.Panel{Name: name}
	for _, sender := range h.Rows {
		var row []float64
		for _, receiver := range h.Columns {
			row = append(row, p.cells[[2]string{sender, receiver}])
		}
		panel.Values = append(panel.Values, row)
	}
	return panel
}

// readProfiles reads the first senders of a matrix or a list that a run wrote.
func readProfiles(path string, most, receivers int) (p profiles, err error) {
	f, err := os.Open(path)
	if err != nil {
		return p, fmt.Errorf("%s: %w", filepath.Base(path), disk.Cause(err))
	}
	defer f.Close()
	changed, r := errors.New(filepath.Base(path)+" is not as the run wrote it"), csv.NewReader(f)
	header, err := r.Read()
	p.listed = slices.Equal(header, outdir.ListHeader) && receivers > 2
	if err != nil || !p.listed && len(header) != receivers+1 {
		return p, changed
	}
	p.cells = map[[2]string]float64{}
	seen := map[string]bool{}
	for {
		record, err := r.Read()
		if err == io.EOF && len(p.senders) > 0 {
			return p, nil
		} else if err != nil {
			return p, changed
		}
		sender, names, values := table.Label([]byte(record[0])), header[1:], record[1:]
		if p.listed {
			names, values = record[1:2], record[2:]
		}
		if !slices.Contains(p.senders, sender) {
			if len(p.senders) == most {
				return p, nil
			}
			p.senders = append(p.senders, sender)
		}
		for j, field := range values {
			receiver := table.Label([]byte(names[j]))
			v, ok := table.Number([]byte(field))
			if !ok {
				return p, changed
			}
			if !seen[receiver] {
				seen[receiver] = true
				p.receivers = append(p.receivers, receiver)
			}
			if v != 0 {
				p.cells[[2]string{sender, receiver}] = v
			}
		}
	}
}
