package model

import (
	"path/filepath"

	"mixsim/internal/config/scenario"
	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
	"mixsim/internal/input/trace"
	"mixsim/internal/note"
	"mixsim/traffic"
)

func (m *Model) matrix() (*table.Matrix, error) {
	return remember(m.cache, m.Profiles.File, func() (*table.Matrix, error) {
		lines, err := text.Open(m.Profiles.File)
		if err != nil {
			return nil, err
		}
		defer lines.Close()
		return table.ReadMatrix(lines)
	})
}

func (m *Model) findReceivers() error {
	switch {
	case m.Profiles.Real:
		m.Receivers = m.Recording.Receivers
	case m.Profiles.File != "":
		file, err := m.matrix()
		if err != nil {
			return err
		}
		m.Receivers = file.Receivers
		m.Hashes["profiles"] = file.Hash
		if m.Recording == nil && len(file.Senders) == len(m.Senders) {
			m.Senders = file.Senders
		}
		m.Notes.AddInput(file.Warnings, filepath.Base(m.Profiles.File))
	default:
		m.Receivers = numbered(m.Profiles.Receivers)
	}
	if len(m.Receivers) > scenario.MaxReceivers {
		return m.fault("profiles", "%s are past the limit of %s; keep fewer", text.Counted(len(m.Receivers), "receiver"), text.Count(scenario.MaxReceivers))
	}
	return nil
}

func (m *Model) drawProfiles() (err error) {
	switch p := m.Profiles; {
	case p.Draw != nil:
		m.Truth = p.Draw(len(m.Senders), m.Stream("profiles", 0))
	case p.Real:
		m.Truth = m.Recording.replay.Profiles()
	default:
		if m.Truth, err = m.matchMatrix(); err != nil {
			return err
		}
	}
	return nil
}

// matchMatrix gives each sender a row: by label for a trace, else by position.
func (m *Model) matchMatrix() (*traffic.Profiles, error) {
	file, _ := m.matrix() // findReceivers has read it
	rows, path := file.Rows, m.Profiles.File
	switch {
	case m.Recording != nil && file.Senders != nil:
		byLabel := map[string]table.Profile{}
		for i, label := range file.Senders {
			name := trace.UserName(label)
			if _, twice := byLabel[name]; twice {
				return nil, fault.AtLine(path, file.Rows[i].Line, "an earlier row is for %s too; give each sender one row", text.Quote(name))
			}
			byLabel[name] = file.Rows[i]
		}
		rows = nil
		for _, label := range m.Senders {
			row, ok := byLabel[label]
			rows = append(rows, row)
			if !ok {
				return nil, fault.New(path, "", "no row is labelled %s, who sends in the trace; add one, or drop the labels to match rows by the senders' activity", text.Quote(label))
			}
		}
	case len(rows) != len(m.Senders):
		return nil, fault.New(path, "", "the file has %s, from line %d on, for %s; give each sender one row", text.Counted(len(rows), "profile"), rows[0].Line, text.Counted(len(m.Senders), "sender"))
	case m.Recording != nil:
		m.Notes.Add(note.UnlabelledProfiles)
	}
	for i, row := range rows {
		if len(row.Values) == 0 && m.Rates[i] > 0 {
			return nil, fault.AtLine(path, row.Line, "the probabilities sum to 0, not 1; give this sender a contact")
		}
	}
	return traffic.FromRows(len(rows), len(m.Receivers), func(i int, weights []float64) {
		for k, j := range rows[i].Columns {
			weights[j] = rows[i].Values[k]
		}
	}), nil
}
