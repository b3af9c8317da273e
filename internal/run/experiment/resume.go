package experiment

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/run/model"
	"mixsim/internal/wire"
)

// header starts a checkpoint, as JSON. If it has a Trial, the states of that
// trial's engine and observer follow.
type header struct {
	Identity     setting.Value `json:"identity"`
	Rounds       int           `json:"rounds"`
	Fingerprint  string        `json:"fingerprint"`
	Totals       Totals        `json:"totals"`
	Trial        *trialState   `json:"trial"`
	Layout       int           `json:"layout,omitempty"`
	Observations written       `json:"observations"`
}

// fingerprint covers what the same keys can still resolve differently to: more
// rounds move a trace's senders and rates, and a short-term design.
func (e *Experiment) fingerprint() string {
	m, sum := e.Model, sha256.New()
	fmt.Fprintf(sum, "%q %q %.9g %.9g ", m.Scored.Senders, m.Users.Receivers, m.Scored.Rates, m.Scored.Sharpness)
	if e.replays {
		fmt.Fprint(sum, m.Plan().Milestones())
		for _, kind := range m.Estimators {
			fmt.Fprint(sum, m.Plan().Solves(kind))
		}
	}
	if m.Topology.Continuous { // the keys fix this delay, and rounding the digits of its tail
		fmt.Fprint(sum, len(e.known))
		return fmt.Sprintf("%x", sum.Sum(nil))
	}
	fmt.Fprintf(sum, "%.9g", []float64(e.known))
	fmt.Fprint(sum, m.Mended())
	for _, stage := range m.Net.Stages {
		fmt.Fprintf(sum, "%.9g", []float64(stage))
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// Save writes a checkpoint, after Resume or Start.
func (e *Experiment) Save() error {
	h := header{Identity: e.Model.Identity(), Rounds: e.Model.Rounds, Fingerprint: e.fingerprint(), Totals: e.Totals, Layout: model.Layout}
	if e.current != nil {
		if err := e.current.catchUp(); err != nil {
			return err
		}
		h.Trial = &e.current.trialState
	}
	if o := e.Observations; o != nil {
		// Their files must not precede the first checkpoint, or --resume would take them for another run's.
		if o.Rounds > 0 {
			if err := o.sync(); err != nil {
				return err
			}
		}
		h.Observations = o.written
	}
	return e.Checkpoints.Save(func(to io.Writer) error {
		data, err := json.Marshal(h)
		w := wire.Writer{W: to, Err: err}
		w.Bytes(data)
		if w.Err != nil || e.current == nil {
			return w.Err
		}
		if err := e.current.engine.Save(to); err != nil {
			return err
		}
		return e.current.observer.Save(to)
	})
}

// continues returns a fault unless the model continues a run with the given
// identity, rounds and finished trials. It takes on that run's default estimators.
func (e *Experiment) continues(path string, identity setting.Value, rounds, trials int) error {
	m, err := e.Model.Continuing(identity)
	if err != nil {
		return err
	}
	e.Model = m
	differences := setting.Differences(identity, m.Identity())
	if m.Rounds < rounds {
		differences = append(differences, fmt.Sprintf("rounds was %d and is now %d, but can only grow", rounds, m.Rounds))
	}
	if m.Trials < trials {
		differences = append(differences, fmt.Sprintf("trials was %d and is now %d, but can only grow", trials, m.Trials))
	}
	if differences == nil {
		return nil
	}
	return fault.New(path, "", "this belongs to another scenario: %s; resume with that one, or start over with another --out or with --force", strings.Join(differences, "; "))
}

// Resume takes up the newest whole checkpoint, if there is one. Where that
// belongs to this scenario but cannot serve it, the run starts over, and
// restart says why.
func (e *Experiment) Resume(ctx context.Context) (found bool, restart string, err error) {
	if err := e.prepare(ctx); err != nil {
		return false, "", err
	}
	found, err = e.Checkpoints.Load(func(path string, body io.Reader) (err error) {
		restart, err = e.load(path, body)
		if err != nil && !fault.Is(err) {
			err = fault.New(path, "", "this checkpoint cannot be read (%v); start over with --force", err)
		}
		return err
	})
	return found, restart, err
}

func (e *Experiment) load(path string, body io.Reader) (restart string, err error) {
	var h header
	r := wire.Reader{R: body}
	if err := errors.Join(json.Unmarshal(r.Bytes(), &h), r.Err); err != nil {
		return "", err
	}
	if err := e.continues(path, h.Identity, h.Rounds, h.Totals.Trials); err != nil {
		return "", err
	}
	m, o := e.Model, e.Observations
	if o != nil && o.Format == "" {
		o.Format = h.Observations.Format
	}
	switch {
	case h.Fingerprint != e.fingerprint():
		return "the senders, their rates or a designed delay have changed, as more rounds or a mended fault can make them", nil
	case h.Rounds != m.Rounds && h.Totals.Trials > 0:
		return "finished trials cannot be made longer", nil
	case o != nil && !o.holds(h.Observations):
		return "the observations so far were not kept in this format", nil
	case !h.Totals.Fits(m):
		return "", wire.ErrInvalid
	}
	e.Totals = h.Totals
	if o != nil {
		o.written = h.Observations
	}
	if h.Trial == nil || h.Totals.Trials == m.Trials {
		return "", nil
	}
	t := newTrial(e, h.Totals.Trials)
	if err := errors.Join(t.engine.Load(body, h.Layout), t.observer.Load(body)); err != nil {
		return "", err
	}
	round, passed := t.engine.Round(), len(h.Trial.Curve)
	if round != t.observer.Rounds() || passed >= len(t.milestones) || round > t.milestones[passed] || !h.Trial.fits(m) {
		return "", wire.ErrInvalid
	}
	t.trialState = *h.Trial
	e.current = t
	return "", nil
}

// Start saves the state from which Run will begin. From then on the folder is
// this run's, and no longer that of the shorter run that it may continue.
func (e *Experiment) Start(ctx context.Context) error {
	if err := e.prepare(ctx); err != nil {
		return err
	}
	return e.Save()
}

// Done returns how many rounds of all trials have been played.
func (e *Experiment) Done() int64 {
	done := int64(e.Totals.Trials) * int64(e.Model.Rounds)
	if e.current != nil {
		done += int64(e.current.engine.Round())
	}
	return done
}
