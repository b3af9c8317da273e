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
	"mixsim/internal/input/table"
	"mixsim/internal/store/disk"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/figure"
)

// profileHeat shows the first senders, and the receivers that they write to most.
func profileHeat(dir string, r *result.Run) (item, error) {
	const mostRows, mostColumns = 30, 50
	names := []string{r.Strongest}
	if _, ran := r.MSE.Empirical[attack.Theorised]; ran && r.Strongest != attack.Theorised {
		names = append(names, attack.Theorised)
	}
	truth, err := readProfiles(filepath.Join(dir, outdir.TruthFile), mostRows, r.Receivers)
	if err != nil {
		return item{}, err
	}
	weight, columns := make([]float64, r.Receivers), make([]int, r.Receivers)
	h := &figure.Heat{Rows: truth.senders, Top: 1e-9}
	for j := range columns {
		for _, row := range truth.rows {
			weight[j] = max(weight[j], row[j])
		}
		columns[j], h.Top = j, max(h.Top, weight[j])
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(weight[b], weight[a]) })
	columns = slices.Sorted(slices.Values(columns[:min(len(columns), mostColumns)]))
	h.Columns, h.Panels = pick(truth.receivers, columns), []figure.Panel{truth.panel("true P", columns)}
	for _, name := range names {
		estimate, err := readProfiles(filepath.Join(dir, outdir.EstimateFile(name)), mostRows, r.Receivers)
		if err == nil && len(estimate.rows) != len(truth.rows) {
			err = errors.New(outdir.EstimateFile(name) + " does not match P.csv")
		}
		if err != nil {
			return item{}, err
		}
		h.Panels = append(h.Panels, estimate.panel("estimate by "+name, columns))
	}
	caption := "Each row is a sender's contacts in the first trial. Darker blue is more likely; orange is an estimate below 0."
	if len(h.Rows) < r.Senders || len(h.Columns) < r.Receivers {
		caption += fmt.Sprintf(" Shown are the first %d senders and the %d receivers they write to most.", len(h.Rows), len(h.Columns))
	}
	return item{"profiles", "Who writes to whom", caption, h}, nil
}

type profiles struct {
	senders, receivers []string
	rows               [][]float64
}

func (p profiles) panel(name string, columns []int) figure.Panel {
	panel := figure.Panel{Name: name}
	for _, row := range p.rows {
		panel.Values = append(panel.Values, pick(row, columns))
	}
	return panel
}

func pick[T any](values []T, at []int) []T {
	var picked []T
	for _, i := range at {
		picked = append(picked, values[i])
	}
	return picked
}

// readProfiles reads the first rows of a matrix that a run wrote.
func readProfiles(path string, most, receivers int) (p profiles, err error) {
	f, err := os.Open(path)
	if err != nil {
		return p, fmt.Errorf("%s: %w", filepath.Base(path), disk.Cause(err))
	}
	defer f.Close()
	changed, r := errors.New(filepath.Base(path)+" is not as the run wrote it"), csv.NewReader(f)
	for r.FieldsPerRecord = receivers + 1; len(p.rows) < most; {
		record, err := r.Read()
		if err == io.EOF && len(p.rows) > 0 {
			break
		} else if err != nil {
			return p, changed
		}
		if p.receivers == nil {
			for _, name := range record[1:] {
				p.receivers = append(p.receivers, table.Label([]byte(name)))
			}
			continue
		}
		row := make([]float64, receivers)
		for j, field := range record[1:] {
			var ok bool
			if row[j], ok = table.Number([]byte(field)); !ok {
				return p, changed
			}
		}
		p.senders, p.rows = append(p.senders, table.Label([]byte(record[0]))), append(p.rows, row)
	}
	return p, nil
}
