package model

import (
	"mixsim/internal/fault"
	"mixsim/internal/input/table"
	"mixsim/internal/input/text"
)

const maxRegions = 2000

// roundTrips is a square matrix, from row to column.
type roundTrips struct {
	regions      []string
	milliseconds [][]float64
	hash         string
}

func readRoundTrips(path string) (*roundTrips, error) {
	const layout = "give a header that names the regions, then for each in that order its name and its round trips in ms"
	lines, err := text.Open(path)
	if err != nil {
		return nil, err
	}
	defer lines.Close()
	r, file := table.NewReader(lines, 0), &roundTrips{}
	for row := r.Next(); row != nil; row = r.Next() {
		if row.Comment {
			continue
		}
		if file.regions == nil {
			if len(row.Fields) < 2 || len(row.Fields) > maxRegions+1 {
				return nil, fault.AtLine(path, row.Line, "the header has %s, and needs a first one and then 1 to %d regions; %s", text.Counted(len(row.Fields), "field"), maxRegions, layout)
			}
			for _, field := range row.Fields[1:] {
				file.regions = append(file.regions, string(field))
			}
			continue
		}
		if i := len(file.milliseconds); i == len(file.regions) || len(row.Fields) != len(file.regions)+1 || string(row.Field(0)) != file.regions[i] {
			return nil, fault.AtLine(path, row.Line, "the row %s does not match the header's %s; %s", text.Quote(row.Field(0)), text.Counted(len(file.regions), "region"), layout)
		}
		var trips []float64
		for _, field := range row.Fields[1:] {
			trip, ok := table.Number(field)
			if !ok || !(trip >= 0 && trip <= 1e9) {
				return nil, fault.AtLine(path, row.Line, "%s is not a round trip; give a number of milliseconds, from 0 up", text.Quote(field))
			}
			trips = append(trips, trip)
		}
		file.milliseconds = append(file.milliseconds, trips)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	if len(file.milliseconds) < max(1, len(file.regions)) {
		return nil, fault.New(path, "", "the file has %s for %s; %s", text.Counted(len(file.milliseconds), "row"), text.Counted(len(file.regions), "region"), layout)
	}
	file.hash = r.Hash()
	return file, nil
}
