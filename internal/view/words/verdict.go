package words

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/config/attack"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Finding says what the adversary learnt. It states figures and never that
// nothing was learnt: a large error hides no top contact.
func Finding(r *result.Run) string {
	v := r.Verdict
	if v.ErrorShare == nil {
		return "Everyone writes to all receivers alike, so a blind guess is exact and there is nothing to learn."
	}
	who := "The strongest adversary"
	if len(r.Estimators()) == 1 {
		who = "The only adversary run"
	}
	whom := "senders"
	if r.Targets > 0 {
		whom = "targets"
	}
	chance := text.Percent(r.Exposure.TopContact["blind"])
	named := sentences(fmt.Sprintf("%s, %s, names the top contact of %s of the %s; chance would name %s.", who, v.Namer, text.Percent(v.TopContact), whom, chance), halfExposed(r))
	if r.Targets == 1 {
		named = fmt.Sprintf("%s, %s, %s; by chance it would in %s of the cases.", who, cmp.Or(v.Quickest, v.Namer), loneTarget(r), chance)
	}
	share := "Its error is"
	if v.Adversary != v.Namer {
		share = "The least error, that of " + v.Adversary + ", is"
	}
	share += " " + Share(*v.ErrorShare) + " of a blind guess's."
	notRun := v.LeftOut
	if ran := r.Estimators(); ran != nil { // a stored list lacks the estimators that came later
		notRun = attack.Others(ran, r.WatchesLinks())
	}
	return sentences(named, sinceFirst(r), share, proof(r), sight(r), roundedUp(v), caveat(notRun, v.Overlooked))
}

// sight says what the adversaries saw, and for how long.
func sight(r *result.Run) string {
	v, clock := r.Verdict, Clock{r.RoundSeconds}
	saw := map[string]string{
		result.Counts:     "The adversaries saw how many packets each user sent and got in each round.",
		result.ExactTimes: "The adversaries saw when each user sent and got a packet.",
		result.EveryLink:  "The adversaries saw every link.",
	}[v.Saw]
	switch {
	case r.HasInboxes() && r.WatchesGateways():
		saw += " They also saw each packet arrive in its receiver's inbox."
	case r.SeesOnlyPadding():
		saw += " Every answer to a pull is padded to one size, so it showed them only who pulls when."
	}
	if e := v.Edges; e != nil {
		saw += " From the edges alone, " + text.Percent(e.TopContact) + " are named"
		if e.HalfExposedRounds != nil && r.Targets != 1 {
			saw += ", and half are exposed within " + clock.Time(float64(*e.HalfExposedRounds))
		}
		saw += "."
	}
	var limits []string
	for _, name := range r.Estimators() {
		if horizon, limited := r.Horizons[name]; limited && horizon < r.Rounds {
			limits = append(limits, name+" got only the first "+clock.Time(float64(horizon)))
		}
	}
	if limits != nil {
		saw += " To save time and memory, " + strings.Join(limits, ", ") + "; adversary.effort gives more."
	}
	return saw
}

func sentences(all ...string) string {
	return strings.Join(strings.Fields(strings.Join(all, " ")), " ")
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
	time := func(rounds int) string { return clock.Time(float64(rounds)) }
	switch {
	case v.HalfExposedRounds == nil && v.TopContact < 0.5 && slices.Contains(v.Overlooked, result.RestOfRun):
		return "Fewer than half are exposed, but not every attack got all " + time(r.Rounds) + "."
	case v.HalfExposedRounds == nil && v.TopContact < 0.5:
		return "Fewer than half are exposed in the " + time(r.Rounds) + " observed."
	case v.HalfExposedRounds == nil:
		return ""
	case v.HalfExposedLeast == 0:
		return "Half are exposed within " + time(*v.HalfExposedRounds) + ", perhaps sooner."
	case v.HalfExposedMost == nil:
		return fmt.Sprintf("Half are exposed after %s (at least %s).", time(*v.HalfExposedRounds), time(v.HalfExposedLeast))
	}
	doubt := between(time(v.HalfExposedLeast), time(*v.HalfExposedMost))
	return fmt.Sprintf("Half are exposed after %s (%s).", time(*v.HalfExposedRounds), doubt)
}

// between joins the ends of a range, and writes a unit that they share once.
func between(least, most string) string {
	if number, unit, _ := strings.Cut(least, " "); strings.HasSuffix(strings.TrimSuffix(most, "s"), " "+strings.TrimSuffix(unit, "s")) {
		least = number
	}
	return least + " to " + most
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
	return "The stored time was rounded up, so it may be far sooner; `mixsim compare` on this folder judges it anew."
}

// overlookedWords owns up to what the estimators do not use.
var overlookedWords = map[string]string{
	result.ExactTimes: "These adversaries count in rounds; one that uses the packets' exact times may do better.",
	result.DelayWithinRound: "These adversaries count in rounds that are too long for the delay. One that uses the packets' " +
		"exact times may do better by far, so this says nothing of the network's safety.",
	result.EveryLink:    "On this network an observer of every link does better; set adversary.links = true.",
	result.Inboxes:      "One who runs or watches the gateways sees into the inboxes, and does better; set adversary.gateways = true.",
	result.Absences:     "The adversaries that count leave out what a user fetches on coming back online; one that uses it may do better.",
	result.LongMessages: "These adversaries use only in part that a message's packets travel together; a real one may do better.",
	result.Replies:      "People answer each other, so the times at which they send give pairs away, padding or not. Only matching uses that, and simply.",
	result.NeverOnline:  "Many senders were never online and count as not exposed, so the share among those who wrote is higher; observe for longer.",
	result.RestOfRun:    "With the whole run, the verdict could be worse.",
	result.OtherSenders: "These adversaries take all but the targets for one sender; one that tells those apart may do better.",
}

// caveat says how a real adversary could do better than a verdict.
func caveat(notRun, overlooked []string) string {
	all := []string{leftOut(notRun)}
	for _, what := range overlooked {
		if what != result.ExactTimes || !slices.Contains(overlooked, result.DelayWithinRound) {
			all = append(all, overlookedWords[what])
		}
	}
	return sentences(all...)
}

func leftOut(names []string) string {
	if len(names) == 0 {
		return ""
	}
	ran := attack.Named(attack.Others(names, false))
	if len(ran) > 0 && !slices.ContainsFunc(ran, func(k *attack.Kind) bool { return !k.Untimed }) {
		return "No attack on the timing was run, so a real adversary may do better by far, and this says nothing of the network's safety."
	}
	return "A real adversary may do better: this leaves out " + text.List(names, len(names)) + "."
}

// Share writes an error as a share of the blind one.
func Share(share float64) string {
	if share < 1e-4 {
		return "under 0.01%"
	}
	return text.Percent(share)
}

// withHalf adds the half-width of a share's interval, in points.
func withHalf(share string, half *float64) string {
	if half == nil || *half < 1e-4 {
		return share
	}
	return share + " ± " + text.Rough(100**half)
}

var verdictHeader = []string{"named", "half exposed", "of blind"}

// VerdictLegend explains the columns of a verdict.
const VerdictLegend = "Named: the senders whose top contact is named; less is more private. Half exposed: when that holds for half of them. Of blind: the least error, as a share of a blind guess's; more is more private."

// verdictCells fills the columns of verdictHeader.
func verdictCells(v *result.Verdict, clock Clock, rounds int) []string {
	cells := []string{text.Percent(v.TopContact), show(nil), show(nil)}
	if v.HalfExposedRounds != nil {
		cells[1] = clock.Time(float64(*v.HalfExposedRounds))
	} else if v.TopContact < 0.5 {
		cells[1] = "> " + clock.Time(float64(rounds))
	}
	if v.ErrorShare != nil {
		cells[2] = withHalf(Share(*v.ErrorShare), v.ErrorShareCI95)
	}
	return cells
}

// verdictClause puts a verdict within a sentence.
func verdictClause(v *result.Verdict, clock Clock) string {
	clause := text.Percent(v.TopContact) + " of the top contacts are named"
	if v.HalfExposedRounds != nil {
		clause += ", half of the senders are exposed after " + clock.Time(float64(*v.HalfExposedRounds))
	}
	if s := v.SinceFirst; s != nil && s.Rounds != nil {
		clause += " (" + clock.Time(float64(*s.Rounds)) + " after their first message to that contact)"
	}
	if v.ErrorShare != nil {
		clause += ", and the error is " + Share(*v.ErrorShare) + " of a blind guess's"
	}
	return clause
}
