package summary

import (
	"cmp"
	"fmt"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// Attack names the likeliest contacts of the busiest senders.
func Attack(a *result.Attack) string {
	var p page
	clock := words.Clock{Round: a.RoundSeconds}
	p.say(fmt.Sprintf("%s, %s, %s: %s in and %s out, under a mean delay of %s.",
		text.Counted(a.Senders, "sender"), text.Counted(a.Receivers, "receiver"), clock.Extent(a.Rounds),
		text.Counted(a.Sent, "message"), text.Count(a.Received), clock.Time(a.PMF.Mean())))
	p.gap()
	p.say("The busiest senders, as " + a.Strongest + " sees them:")
	t := words.Table{{"Sender", "Sent", "Likeliest contact", "Share"}}
	for _, g := range a.Busiest {
		t = append(t, []string{text.Short(g.Sender, 26), text.Count(g.Sent), text.Short(cmp.Or(g.Contact, "(none stands out)"), 26), text.Percent(g.P)})
	}
	p.table(t)
	p.gap()
	p.say("The share is the estimated part of the sender's messages. With no truth to hold the estimates against, there is no verdict.")
	if len(a.LeftOut) > 0 {
		p.say("This left out " + strings.Join(a.LeftOut, ", ") + ", so a real adversary may do better.")
	}
	p.warn(a.Notable())
	return p.String()
}
