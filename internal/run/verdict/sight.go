package verdict

import (
	"slices"

	"mixsim/internal/config/attack"
	"mixsim/internal/store/result"
)

// describeSight says what a verdict's estimators saw, and what they left unused.
func describeSight(v *result.Verdict, r *result.Run, estimators []string) {
	v.Saw, v.Overlooked = result.Counts, nil
	sawPackets := false // of every sender and at their exact times, for as long as that matters
	for _, k := range attack.Named(estimators) {
		if k.Links {
			v.Saw = result.EveryLink
		} else if k.Replayed && r.Network.Continuous {
			v.Saw = result.ExactTimes
		}
		sawPackets = sawPackets || k.Replayed && !stoppedEarly(v, r, k.Name)
	}
	// Up to this spread of the delay, in rounds, most of the mixing is the rounds' own.
	const withinRound = 0.25
	spread := r.Network.SpreadSeconds
	hidden := r.HasInboxes() && !r.WatchesGateways()
	shown := !r.SeesOnlyPadding() // or no delivery shows whom a packet is for
	const fewAbsent = 0.05
	for _, c := range []struct {
		what    string
		applies bool
	}{
		{result.DelayWithinRound, !sawPackets && spread != nil && *spread < withinRound*ExtentOf(r).Round},
		{result.ExactTimes, !sawPackets && r.Network.Continuous},
		{result.OtherSenders, !sawPackets && r.Targets > 0},
		{result.EveryLink, shown && !r.WatchesLinks() && (slices.ContainsFunc(r.Network.Nodes, showsOnLinks) || addsDummies(r))},
		{result.OwnDelays, shown && r.Network.OwnDelays && v.Saw != result.EveryLink},
		{result.Inboxes, hidden},
		{result.Absences, shown && !sawPackets && hidden && r.GoesOffline()},
		{result.LongMessages, shown && r.Packets() > 1},
		{result.Replies, !shown && r.Trace != nil && r.Trace.OwnShare != nil},
		{result.NeverOnline, r.Presence != nil && r.Presence.NeverOnline > fewAbsent},
		{result.RestOfRun, slices.ContainsFunc(estimators, func(name string) bool { return stoppedAhead(v, r, name, estimators) })},
	} {
		if c.applies {
			v.Overlooked = append(v.Overlooked, c.what)
		}
	}
}

// showsOnLinks reports whether a node gives away more on the links than at the edges.
func showsOnLinks(n result.Node) bool { return n.Corrupt || len(n.Links) > 1 }

// addsDummies reports whether the network sends receivers dummies, which the links tell from what users sent.
func addsDummies(r *result.Run) bool {
	return r.Cover != nil && r.Cover.NetworkDummies != nil && *r.Cover.NetworkDummies > 0
}

// stoppedEarly reports whether an estimator's horizon came before the time to exposure.
func stoppedEarly(v *result.Verdict, r *result.Run, name string) bool {
	horizon, limited := r.Horizons[name]
	return limited && horizon < r.Rounds && (v.HalfExposedRounds == nil || horizon < *v.HalfExposedRounds)
}

// stoppedAhead reports whether an estimator stopped with contacts left to name, although the others
// did not clearly name more by then. With all the rounds it might have changed the verdict.
func stoppedAhead(v *result.Verdict, r *result.Run, name string, estimators []string) bool {
	const nearlyAll = 0.95
	horizon, limited := r.Horizons[name]
	if !limited || horizon >= r.Rounds || v.TopContact >= nearlyAll && !stoppedEarly(v, r, name) {
		return false
	}
	k := slices.IndexFunc(r.Convergence, func(p result.Point) bool { return p.Rounds > horizon })
	if k < 1 {
		return true
	}
	named := r.Convergence[k-1].TopContact
	return !slices.ContainsFunc(estimators, func(other string) bool { return named[other] > named[name]+Margin(Cases(r), named[name]) })
}
