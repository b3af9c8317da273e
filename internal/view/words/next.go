package words

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/store/result"
)

// sameScenario begins a suggestion for another command.
func sameScenario(command string) string {
	return "give `mixsim " + command + "` the same scenario and --set flags, and add "
}

// afterRun suggests the experiment that a run's verdict calls for.
func afterRun(r *result.Run) string {
	const further = 4
	v := r.Verdict
	switch {
	case v.ErrorShare == nil:
		return "Give the senders contacts to hide: set profiles.friends below profiles.receivers."
	case v.HalfExposedRounds != nil || v.TopContact >= 0.5:
		return moreProtection(r.Scenario)
	case r.SeesOnlyPadding():
		return "To see what the padding buys, run again with --set delivery.padded_to=0"
	case r.Trace != nil && 10*r.Trace.Observed < 9*r.Trace.Rows:
		return fmt.Sprintf("This observed %s of the trace's %s. To use them all, leave out rounds and duration.",
			text.Count(r.Trace.Observed), text.Counted(r.Trace.Rows, "message"))
	case r.Trace != nil && delayKey(r.Scenario) != "":
		return "To see what the mixes add to the crowd's own cover, run again with --set " + delayKey(r.Scenario) + "=0"
	case r.Trace != nil:
		return moreProtection(r.Scenario)
	}
	longer := fmt.Sprint("rounds=", further*r.Rounds)
	if duration := times(r.Scenario.Get("duration"), further); duration != "" {
		longer = "duration=" + duration
	}
	return "To find when half are exposed, observe for longer: --set " + longer
}

// delayKey returns the key of the mean that sets a scenario's delay, or "".
func delayKey(s setting.Value) string {
	t := s.Get("topology")
	ownDelays := t.Get("delay").Kind != setting.Missing || t.Get("delays").Kind != setting.Missing
	switch {
	case t.Get("delay", "mean").Kind != setting.Missing:
		return "topology.delay.mean"
	case !ownDelays && s.Get("objective", "mean").Kind != setting.Missing && (t.Get("fit").Kind != setting.Missing || t.Get("kind").Text == "single"):
		return "objective.mean"
	}
	return ""
}

// moreProtection varies the scenario's delay, if that has a mean, and else its cover.
func moreProtection(s setting.Value) string {
	what, vary := "cover", "cover.sender_ratio=0,2,8"
	if s.Get("cover", "sender_rate").Kind != setting.Missing { // which excludes that ratio
		vary = "cover.sender_rate=0,2,8"
	}
	for _, key := range []string{delayKey(s), "cover.stream", "cover.sender_rate", "cover.sender_ratio"} {
		if now := s.Get(strings.Split(key, ".")...); times(now, 1) != "" {
			if vary = key + "=" + times(now, 1) + "," + times(now, 2) + "," + times(now, 4); key == delayKey(s) {
				what = "delay"
			}
			break
		}
	}
	return "To see what more " + what + " buys, " + sameScenario("sweep") + "--out DIR --vary " + text.Shell(vary)
}

// times multiplies a number, a time or a rate as a scenario spells it. It is "" unless that is above 0.
func times(v setting.Value, factor int64) string {
	if length, isTime := units.ParseLength(v.Text); isTime && length > 0 && int64(length) < math.MaxInt64/factor {
		return units.FormatLength(time.Duration(factor) * length)
	}
	amount, per := v.Float, ""
	if count, unit, isRate := strings.Cut(v.Text, "/"); isRate {
		amount, _ = strconv.ParseFloat(strings.TrimSpace(count), 64)
		per = "/" + strings.TrimSpace(unit)
	}
	if !(amount > 0) {
		return ""
	}
	return strconv.FormatFloat(float64(factor)*amount, 'f', -1, 64) + per
}
