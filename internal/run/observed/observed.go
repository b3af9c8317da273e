// Package observed attacks counts that were observed elsewhere.
package observed

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"mixsim/adversary"
	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/fault"
	"mixsim/internal/input/counts"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

// roundSlack is the share by which the times of a file may differ from --round without a warning.
const roundSlack = 0.01

// Job is an attack whose inputs are sound and fit in memory.
type Job struct {
	x, y     *counts.Survey
	settings result.AttackSettings
	delay    *scenario.Delay
	known    adversary.Config
	kinds    []*attack.Kind
	effort   float64
	room     float64
	notes    note.List
}

// Prepare reads both files once, so that every fault is found before anything
// is written. No kinds means those that fit the size and room, in bytes.
func Prepare(s result.AttackSettings, kinds []*attack.Kind, room float64) (*Job, error) {
	j := &Job{settings: s, kinds: kinds, room: room, effort: s.Effort}
	for _, step := range []func() error{j.survey, j.readDelay, j.solveDelay, j.findOwn, j.addCover, j.addLoops, j.plan} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	j.weighTotals()
	return j, nil
}

// round is the length that the flag or else the files give, or 0.
func (j *Job) round() time.Duration {
	round, _ := units.ParseLength(j.settings.Round)
	if round == 0 && j.x != nil {
		return cmp.Or(j.x.Round(), j.y.Round())
	}
	return round
}

func (j *Job) readDelay() (err error) {
	j.delay, j.settings.Delay, err = scenario.ReadDelay("--delay", j.settings.Delay, j.round())
	if err == nil && j.delay.Uses >= scenario.UsesTraffic {
		return fault.New("", "--delay", `this design depends on a scenario's traffic and true profiles; give its values as { kind = "pmf", values = […] }, which "mixsim design FILE --toml" prints`)
	}
	return err
}

func (j *Job) survey() error {
	x, badX := counts.Check(j.settings.X, j.settings.Cumulative)
	y, badY := counts.Check(j.settings.Y, j.settings.Cumulative)
	if err := errors.Join(badX, badY); err != nil {
		return err
	}
	round := j.round()
	if err := counts.Align(x, y, round); err != nil {
		return err
	}
	for _, file := range []*counts.Survey{x, y} {
		j.notes.AddInput(file.Warnings, file.Path)
		if round == 0 && file.LacksUnit() {
			j.notes.AddInput([]string{"The times have no known unit, so a round has no length. Give it with --round."}, file.Path)
		}
		if own := file.Round(); round > 0 && own > 0 && math.Abs(float64(own-round)) > roundSlack*float64(round) {
			said := fmt.Sprintf("The times are %s apart, but a round was taken to last %s, as --round says.",
				units.FormatLength(own), j.settings.Round)
			j.notes.AddInput([]string{said}, file.Path)
		}
	}
	j.x, j.y = x, y
	j.known.Senders, j.known.Receivers = len(x.Labels), len(y.Labels)
	return nil
}

func (j *Job) solveDelay() error {
	if j.delay.PMF != nil {
		j.known.Delay = j.delay.PMF.Trim(0)
		return nil
	}
	facts := scenario.Facts{Rounds: j.x.Rounds}
	for _, sent := range j.x.Totals {
		facts.Rates = append(facts.Rates, float64(sent)/float64(j.x.Rounds))
	}
	solved, err := j.delay.Solve(facts)
	if err != nil {
		return fault.New("", "--delay", "%v", err)
	}
	if !solved.Converged {
		j.notes.Add(note.DelayUnconverged)
	}
	j.known.Delay = solved.Delay
	return nil
}

func (j *Job) findOwn() error {
	own := text.Positions(j.x.Labels, j.y.Labels)
	named, common := j.x.Named && j.y.Named, slices.Max(own) >= 0
	switch {
	case j.settings.OwnShare == nil:
		// A run numbers synthetic senders and receivers alike, though they are not the same people.
		if named && common && j.x.Labels[0] != "1" {
			j.notes.Add(note.SharedLabels)
		}
	case !named:
		return fault.New("", "--own-share", "the labels of X or Y are only positions, which do not say who is who; use CSV files with a header of names, or drop this flag")
	case !common:
		return fault.New("", "--own-share", "no sender (%s) has the label of a receiver (%s); give a person one label in both files, or drop this flag", text.List(j.x.Labels, 2), text.List(j.y.Labels, 2))
	default:
		j.known.Own, j.known.OwnShare = own, *j.settings.OwnShare
	}
	return nil
}

func (j *Job) addCover() error {
	var badShare, badDummies error
	j.known.Real, badShare = forEach("--real-share", j.settings.RealShare, j.known.Senders, "sender")
	j.known.Dummies, badDummies = forEach("--dummies", j.settings.Dummies, j.known.Receivers, "receiver")
	return errors.Join(badShare, badDummies)
}

// addLoops finds each sender among the receivers as a run does: by label, or else by position.
func (j *Job) addLoops() error {
	if !j.settings.Returns {
		return nil
	}
	if j.known.Real == nil {
		return fault.New("", "--returns", "the senders have no dummies to get back; add --real-share, or drop this flag")
	}
	home := text.Positions(j.x.Labels, j.y.Labels)
	byPosition := slices.Max(home) < 0
	if byPosition && (j.x.Listed() || j.y.Listed()) {
		return fault.New("", "--returns", "no sender has a receiver's label, and a list gives its users no positions; "+
			"give a person one label in both files")
	}
	if byPosition && len(j.y.Labels) < len(home) {
		return fault.New("", "--returns", "no sender has a receiver's label, and there are too few receivers to go by position; "+
			"give a person one label in both files")
	}
	for i, receiver := range home {
		if byPosition {
			receiver = i
		}
		if receiver >= 0 && j.known.Real[i] < 1 {
			j.known.Loops = append(j.known.Loops, adversary.Loop{Sender: i, Receiver: receiver, Share: 1})
		}
	}
	return nil
}

func forEach(flag string, values []float64, users int, user string) ([]float64, error) {
	switch len(values) {
	case 0, users:
		return values, nil
	case 1:
		return slices.Repeat(values, users), nil
	}
	return nil, fault.New("", flag, "the list has %s for %s; give one for each, or one for all", text.Counted(len(values), "number"), text.Counted(users, user))
}

// weighTotals warns if Y is not about what X and the cover traffic explain.
func (j *Job) weighTotals() {
	rounds, real := float64(j.x.Rounds), float64(j.x.Messages)
	for i, share := range j.known.Real {
		real -= (1 - share) * float64(j.x.Totals[i])
	}
	expected, slack := real, 0.0
	for _, l := range j.known.Loops {
		expected += (1 - j.known.Real[l.Sender]) * float64(j.x.Totals[l.Sender])
	}
	for _, rate := range j.known.Dummies {
		expected += rate * rounds
	}
	if j.known.Real != nil || expected != float64(j.x.Messages) { // dummies are random, and their rates rounded
		slack = 4*math.Sqrt(expected) + expected/100
	}
	mean := j.known.Delay.Mean()
	if mean >= rounds {
		j.notes.Add(note.LongDelay)
	}
	// Swapped files differ by just the messages in flight, so half of those is the line.
	inFlight := real * min(1, mean/rounds)
	switch got := float64(j.y.Messages); {
	case got > expected+slack+inFlight/2:
		j.notes.Add(note.TooManyReceived.With(got, expected))
	case got < 0.9*expected-slack-2*inFlight:
		j.notes.Add(note.TooFewReceived.With(got, expected))
	}
}
