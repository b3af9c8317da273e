package experiment

import "sync"

// Progress is how far an experiment has come.
type Progress struct {
	Rounds int64   // played in all trials
	Share  float64 // of all the work, from 0 to 1
	// Replaying says that the trials are being played again, to place the time to exposure.
	Replaying bool
	// Proving says that the bound on every adversary is being found.
	Proving bool
}

// gauge turns the work that is done, in the model's seconds, into Progress. It is safe for concurrent use.
type gauge struct {
	sync.Mutex
	now   Progress
	upTo  float64 // the share at which the work at hand ends
	pace  float64 // the share that one of its seconds makes
	whole float64 // the seconds of the trials and all that follows
	proof float64 // the share that is kept for a proof
	tell  func(Progress)
}

// newGauge starts at the rounds that an experiment has played.
func (e *Experiment) newGauge() *gauge {
	trials, replays := e.Model.Seconds()
	g := &gauge{whole: trials + replays, tell: e.Progress}
	g.upTo, g.pace, g.proof = trials/g.whole, 1/g.whole, e.Model.Proof.AllSeconds()/g.whole
	g.now = Progress{Rounds: e.Done(), Share: g.upTo * e.played()}
	return g
}

// StartsAt returns the progress from which Run will begin.
func (e *Experiment) StartsAt() Progress { return e.newGauge().now }

// played returns the share of the trials' work that is done, without the estimates of a trial that is under way.
func (e *Experiment) played() float64 {
	share := float64(e.Totals.Trials)
	if e.current != nil {
		w, m := e.Model.Plan().Work(), e.Model
		share += w.Round * float64(e.current.engine.Round()) / (w.Round*float64(m.Rounds) + w.Estimates)
	}
	return share / float64(e.Model.Trials)
}

// replay gives a replay its part of the share that is left, which is never all, since another may follow.
func (g *gauge) replay(again *Experiment) {
	const most = 0.7
	seconds, _ := again.Model.Seconds()
	part := min(seconds/g.whole, most*(1-g.proof-g.upTo))
	g.now.Share, g.now.Replaying = g.upTo+part*again.played(), true
	g.upTo += part
	g.pace = part / seconds
}

// prove gives the proof the share that was kept for it.
func (g *gauge) prove(seconds float64) {
	g.now.Share, g.now.Proving = max(g.now.Share, 1-g.proof), true
	g.upTo, g.pace = 1, g.proof/seconds
}

// add counts some work, in which so many rounds were played.
func (g *gauge) add(seconds float64, rounds int) {
	if g == nil { // outside Run
		return
	}
	g.Lock()
	defer g.Unlock()
	g.now.Share = min(g.upTo, g.now.Share+g.pace*seconds)
	if !g.now.Replaying {
		g.now.Rounds += int64(rounds)
	}
	if g.tell != nil {
		g.tell(g.now)
	}
}
