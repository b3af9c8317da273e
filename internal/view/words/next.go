package words

import (
	"fmt"
	"time"

	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/store/result"
)

// afterRun suggests the experiment that a run's verdict calls for.
func afterRun(r *result.Run) string {
	const further = 4
	v := r.Verdict
	switch {
	case v.ErrorShare == nil:
		return "Give the senders contacts to hide: set profiles.friends below profiles.receivers."
	case v.HalfExposedRounds != nil || v.TopContact >= 0.5:
		return moreProtection(&r.Setup)
	case r.SeesOnlyPadding():
		return "To see what the padding buys, run again with --set delivery.padded_to=0"
	case r.Trace != nil:
		return "To see what the network adds to the crowd's own cover, run again with no delay."
	case r.RoundSeconds != nil:
		longer := time.Duration(further*float64(r.Rounds)**r.RoundSeconds*1e3) * time.Millisecond
		if longer > 0 && float64(longer) >= float64(r.Rounds)**r.RoundSeconds*1e9 {
			return "To find when half are exposed, observe for longer: --set duration=" + units.FormatLength(longer)
		}
	}
	return fmt.Sprint("To find when half are exposed, observe for longer: --set rounds=", further*r.Rounds)
}

// moreProtection varies the scenario's delay, if that has a mean, and else its cover.
func moreProtection(s *result.Setup) string {
	const how = " buys, give this scenario to `mixsim sweep` with --out DIR --vary "
	key, mean := "topology.delay.mean", s.Scenario.Get("topology", "delay", "mean")
	if t := s.Scenario.Get("topology"); t.Get("delay").Kind == setting.Missing && t.Get("delays").Kind == setting.Missing {
		if t.Get("fit").Kind != setting.Missing || t.Get("kind").Text == "single" {
			key, mean = "objective.mean", s.Scenario.Get("objective", "mean")
		}
	}
	times := func(n int) string { return fmt.Sprint(float64(n) * mean.Float) }
	length, isTime := units.ParseLength(mean.Text)
	if isTime {
		times = func(n int) string { return units.FormatLength(time.Duration(n) * length) }
	}
	if mean.Float > 0 || length > 0 {
		return "To see what more delay" + how + text.Shell(key+"="+times(1)+","+times(2)+","+times(4))
	}
	return "To see what more cover" + how + "cover.sender_ratio=0,2,8"
}
