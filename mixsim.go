// Package mixsim runs a scenario as the command mixsim run does, and returns its
// result. It prints nothing and writes no file. Bad input is an error with the
// command's message, one line for each fault.
package mixsim

import (
	"context"
	"errors"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/run/experiment"
	"mixsim/internal/run/model"
	"mixsim/internal/view/words"
)

// Scenario holds the keys of docs/scenario.md, which Run checks. It never changes,
// so goroutines may share it.
type Scenario struct{ file scenario.File }

// Load reads a scenario file, or a built-in one that is named as "example:NAME".
func Load(path string) (Scenario, error) {
	file, err := scenario.Open(path)
	return Scenario{file}, err
}

// Parse reads TOML as if it were the file at path, which need not exist. The path
// names the scenario, and its folder is where the paths of data files start.
func Parse(path, toml string) (Scenario, error) {
	file, err := scenario.Parse(path, toml)
	return Scenario{file}, err
}

// With returns the scenario with keys set, each written as for --set: "traffic.rate=2/s".
func (s Scenario) With(assignments ...string) (Scenario, error) {
	const longestQuote = 60
	var fields []setting.Field
	var faults error
	for _, assignment := range assignments {
		field, err := setting.ParseOverride(assignment)
		if err != nil {
			faults = errors.Join(faults, fault.New("", "--set "+text.Short(assignment, longestQuote), "%v", err))
		}
		fields = append(fields, field)
	}
	if faults != nil {
		return Scenario{}, faults
	}
	file, err := s.file.With(fields...)
	return Scenario{file}, err
}

// Run reads the scenario's data files, simulates it and attacks it, on all cores.
// If ctx ends first, Run returns ctx's error and no result.
func (s Scenario) Run(ctx context.Context) (*Result, error) {
	checked, err := s.file.Check()
	if err != nil {
		return nil, err
	}
	m, err := model.Build(checked, new(model.Cache))
	if err != nil {
		return nil, err
	}
	e := experiment.Experiment{Model: m}
	r, err := e.Run(ctx)
	if err != nil {
		return nil, err
	}
	words.Fill(r)
	return (*Result)(r), nil
}
