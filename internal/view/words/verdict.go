package words

import (
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/attack"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// RunBrief says what the adversary learnt. It states figures and never that
// nothing was learnt: a large error hides no top contact.
func RunBrief(r *result.Run) Brief {
	v := r.Verdict
	b := Brief{Cost: sentences(measuredDelay(&r.Setup), Usage(&r.Setup), Routes(&r.Setup)), Next: []string{afterRun(r)}}
	if v.ErrorShare == nil {
		b.Finding = "Everyone writes to all receivers alike, so a blind guess is exact and there is nothing to learn."
		return b
	}
	who, whom, chance := "An adversary "+sight(r), "senders", text.Percent(r.Exposure.TopContact["blind"])
	if r.Targets > 0 {
		whom = "targets"
	}
	named := fmt.Sprintf("%s names the top contact of %s of the %s: the person whom each writes to most. A blind guess names %s. %s",
		who, text.Percent(v.TopContact), whom, chance, halfExposed(r))
	b.Finding = sentences(named, undelivered(r), sinceFirst(r), proof(r))
	if r.Targets == 1 {
		meaning := "The top contact is the person whom the target writes to most, and a blind guess is right in " + chance + " of the cases."
		b.Finding = sentences(who, loneTarget(r)+".", undelivered(r), sinceFirst(r), meaning, proof(r))
	}
	notRun := v.LeftOut
	if ran := r.Estimators(); ran != nil { // a stored list lacks the estimators that came later
		notRun = attack.Others(ran, r.WatchesLinks())
	}
	for _, doubt := range present(append(doubts(notRun, v.Overlooked), roundedUp(v), slack(r))...) {
		if strings.Contains(doubt, saysNothing) { // which must not stand apart from the figures
			b.Finding = sentences(b.Finding, doubt)
		} else {
			b.Doubts = append(b.Doubts, doubt)
		}
	}
	return b
}

// undelivered keeps a run that ends with much still under way from seeming safe.
func undelivered(r *result.Run) string {
	const most = 0.75
	if m := r.Messages; r.Verdict.TopContact < 0.5 && float64(m.Delivered) < most*float64(m.Sent) {
		return "But only " + text.Percent(float64(m.Delivered)/float64(m.Sent)) + " of the messages had arrived by the end."
	}
	return ""
}

// sight completes "an adversary" with the most that any estimator saw.
func sight(r *result.Run) string {
	saw := "who counts what each user sends and gets"
	switch r.Verdict.Saw {
	case result.ExactTimes:
		saw = "who sees when each user sends and gets a packet"
	case result.EveryLink:
		saw = "who watches every link"
	}
	switch {
	case r.HasInboxes() && r.WatchesGateways():
		return saw + ", and sees into the inboxes,"
	case r.SeesOnlyPadding():
		return saw + ", but cannot see through the padding,"
	}
	return saw
}

// Observed says how much a run moved, and which attacks saw less than all of it.
func Observed(r *result.Run) string {
	m, clock := r.Messages, Clock{r.RoundSeconds}
	all := []string{fmt.Sprintf("%s sent, %s delivered, %s still in flight.", text.Counted(m.Sent, "message"), text.Count(m.Delivered), text.Count(m.InFlight))}
	if e := r.Verdict.Edges; e != nil {
		edges := "Without the links, from what users send and get alone, " + text.Percent(e.TopContact) + " are named"
		if e.HalfExposedRounds != nil && r.Targets != 1 {
			edges += ", and half are exposed within " + timeToExposure(e, clock)
		}
		all = append(all, edges+".")
	}
	var limits []string
	for _, name := range r.Estimators() {
		if horizon, limited := r.Horizons[name]; limited && horizon < r.Rounds {
			limits = append(limits, name+" got only the first "+clock.Time(float64(horizon)))
		}
	}
	if limits != nil {
		all = append(all, "To save time and memory, "+listed(limits, "and")+".")
	}
	return sentences(all...)
}

func loneTarget(r *result.Run) string {
	v, clock := r.Verdict, Clock{r.RoundSeconds}
	clause := "does not name the target's top contact in the " + clock.Time(float64(r.Rounds)) + " observed"
	if v.HalfExposedRounds != nil {
		clause = "names the target's top contact from " + clock.Time(float64(*v.HalfExposedRounds)) + " on"
	}
	if r.Trials > 1 {
		clause += " in the median trial, and in the end names it in " + text.Percent(v.TopContact) + " of the trials"
	}
	return clause
}

func halfExposed(r *result.Run) string {
	v, clock := r.Verdict, Clock{r.RoundSeconds}
	observed := clock.Time(float64(r.Rounds))
	switch {
	case v.HalfExposedRounds == nil && v.TopContact < 0.5 && slices.Contains(v.Overlooked, result.RestOfRun):
		return "Fewer than half are exposed, but not every attack got all " + observed + "."
	case v.HalfExposedRounds == nil && v.TopContact < 0.5:
		return "Fewer than half are exposed in the " + observed + " observed."
	case v.HalfExposedRounds == nil:
		return ""
	case v.HalfExposedLeast == 0:
		return "Half are exposed within " + timeToExposure(v, clock) + ", perhaps sooner."
	}
	time, doubt := exposureRange(v, clock)
	return fmt.Sprintf("Half are exposed after %s (%s).", time, doubt)
}

// exposureRange is for a verdict that has a time to exposure.
func exposureRange(v *result.Verdict, clock Clock) (time, doubt string) {
	var most *float64
	if v.HalfExposedMost != nil {
		most = new(float64(*v.HalfExposedMost))
	}
	return clock.Ranged(float64(*v.HalfExposedRounds), float64(v.HalfExposedLeast), most)
}

// timeToExposure has the digits that its range allows, without that range.
func timeToExposure(v *result.Verdict, clock Clock) string {
	if v.HalfExposedLeast == 0 { // so it has none
		return clock.Time(float64(*v.HalfExposedRounds))
	}
	time, _ := exposureRange(v, clock)
	return time
}

// sinceFirst counts the exposure of real contacts from the first message to each.
func sinceFirst(r *result.Run) string {
	s, clock := r.Verdict.SinceFirst, Clock{r.RoundSeconds}
	switch {
	case s == nil || s.Rounds == nil || s.Messages == nil:
		return ""
	case r.Targets != 1:
		return fmt.Sprintf("Counted from each one's first message to that contact, it takes about %s, or %s to it.",
			clock.Time(float64(*s.Rounds)), text.Counted(*s.Messages, "message"))
	case *s.Messages == 0:
		return "That is before the target first wrote to that contact."
	}
	return fmt.Sprintf("That is %s after the target first wrote to that contact, and after %s to it.",
		clock.Time(float64(*s.Rounds)), text.Counted(*s.Messages, "message"))
}

func roundedUp(v *result.Verdict) string {
	if v.HalfExposedRounds == nil || v.Quickest != "" {
		return ""
	}
	return "The stored time was rounded up, so it may be far sooner: `mixsim compare` on this folder judges it anew."
}

var verdictHeader = []string{"named", "half exposed", "error"}

// VerdictLegend explains the columns of a verdict.
const VerdictLegend = "Named: senders whose top contact the adversary names. Half exposed: when that holds for half. " +
	"Error: in all contacts; more is more private, and a blind guess has 100%."

// verdictCells fills the columns of verdictHeader.
func verdictCells(v *result.Verdict, clock Clock, rounds int) []string {
	cells := []string{text.Percent(v.TopContact), show(nil), show(nil)}
	if v.HalfExposedRounds != nil {
		cells[1] = timeToExposure(v, clock)
	} else if v.TopContact < 0.5 {
		cells[1] = "> " + clock.Time(float64(rounds))
	}
	if v.ErrorShare != nil {
		cells[2] = percent(*v.ErrorShare, v.ErrorShareCI95)
	}
	return cells
}

// verdictClause puts a verdict within a sentence.
func verdictClause(v *result.Verdict, clock Clock) string {
	clause := text.Percent(v.TopContact) + " of the top contacts are named"
	if v.HalfExposedRounds != nil {
		clause += ", and half of the senders are exposed after " + timeToExposure(v, clock)
	}
	if s := v.SinceFirst; s != nil && s.Rounds != nil {
		clause += " (" + clock.Time(float64(*s.Rounds)) + " after their first message to that contact)"
	}
	return clause
}
