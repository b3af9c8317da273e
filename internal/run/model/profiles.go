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

func (b builder) matrix() (*table.Matrix, error) {
	return remember(b.cache, b.Profiles.File, func() (*table.Matrix, error) {
		lines, err := text.Open(b.Profiles.File)
		if err != nil {
			return nil, err
		}
		defer lines.Close()
		return table.ReadMatrix(lines)
	})
}

func (b builder) findReceivers() error {
	switch {
	case b.Profiles.Real:
		b.Users.Receivers = b.Users.Recording.Receivers
	case b.Profiles.File != "":
		file, err := b.matrix()
		if err != nil {
			return err
		}
		b.Users.Receivers = file.Receivers
		b.Hashes["profiles"] = file.Hash
		if b.Users.Recording == nil && len(file.Senders) == len(b.Users.Senders) {
			b.Users.Senders = file.Senders
		}
		b.Notes.AddInput(file.Warnings, filepath.Base(b.Profiles.File))
	default:
		b.Users.Receivers = numbered(b.Profiles.Receivers)
	}
	if len(b.Users.Receivers) > scenario.MaxReceivers {
		receivers := text.Counted(len(b.Users.Receivers), "receiver")
		return b.fault("profiles", "%s are past the limit of %s; keep fewer", receivers, text.Count(scenario.MaxReceivers))
	}
	return nil
}

func (b builder) drawProfiles() (err error) {
	switch p := b.Profiles; {
	case p.Draw != nil:
		b.Users.Truth = p.Draw(len(b.Users.Senders), b.Stream("profiles", 0))
	case p.Real:
		b.Users.Truth = b.Users.Recording.replay.Profiles()
	default:
		if b.Users.Truth, err = b.matchMatrix(); err != nil {
			return err
		}
	}
	return nil
}

// matchMatrix gives each sender a row: by label for a trace, else by position.
func (b builder) matchMatrix() (*traffic.Profiles, error) {
	file, _ := b.matrix() // findReceivers has read it
	rows, path := file.Rows, b.Profiles.File
	switch {
	case b.Users.Recording != nil && file.Senders != nil:
		byLabel := map[string]table.Profile{}
		for i, label := range file.Senders {
			name := trace.UserName(label)
			if _, twice := byLabel[name]; twice {
				return nil, fault.AtLine(path, file.Rows[i].Line, "an earlier row is for %s too; give each sender one row", text.Quote(name))
			}
			byLabel[name] = file.Rows[i]
		}
		rows = nil
		for _, label := range b.Users.Senders {
			row, ok := byLabel[label]
			rows = append(rows, row)
			if !ok {
				return nil, fault.New(path, "", "no row is labelled %s, who sends in the trace; add one, or drop the labels to match rows by the senders' activity", text.Quote(label))
			}
		}
	case len(rows) != len(b.Users.Senders):
		given, senders := text.Counted(len(rows), "profile"), text.Counted(len(b.Users.Senders), "sender")
		return nil, fault.New(path, "", "the file has %s, from line %d on, for %s; give each sender one row", given, rows[0].Line, senders)
	case b.Users.Recording != nil:
		b.Notes.Add(note.UnlabelledProfiles)
	}
	for i, row := range rows {
		if len(row.Values) == 0 && b.Users.Rates[i] > 0 {
			return nil, fault.AtLine(path, row.Line, "the probabilities sum to 0, not 1; give this sender a contact")
		}
	}
	return traffic.FromRows(len(rows), len(b.Users.Receivers), func(i int, weights []float64) {
		for k, j := range rows[i].Columns {
			weights[j] = rows[i].Values[k]
		}
	}), nil
}
