package words

import (
	"cmp"
	"fmt"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// AttackExtent says how much was observed.
func AttackExtent(a *result.Attack) string {
	clock := Clock{a.RoundSeconds}
	return fmt.Sprintf("%s, %s, %s: %s in and %s out, under a mean delay of %s",
		text.Counted(a.Senders, "sender"), text.Counted(a.Receivers, "receiver"), clock.Extent(a.Rounds),
		text.Counted(a.Sent, "message"), text.Count(a.Received), clock.Time(a.PMF.Mean()))
}

// AttackBrief has no verdict, since there is no truth to hold the estimates against.
func AttackBrief(a *result.Attack) Brief {
	first := a.Busiest[0]
	found := fmt.Sprintf("The busiest sender, %s, seems to write most to %s, who gets an estimated %s of its messages.",
		text.Short(first.Sender, 40), text.Short(first.Contact, 40), text.Percent(first.P))
	if first.Contact == "" {
		found = "No contact of the busiest sender, " + text.Short(first.Sender, 40) + ", stands out."
	}
	return Brief{
		Finding: found + " This is an estimate by the " + a.Strongest + " attack. The true contacts are not known, so there is no verdict.",
		Doubts:  present(leftOut(a.LeftOut)),
		Next:    []string{"To see how often such estimates are right, describe the same network in a scenario, and give that to `mixsim run`."},
	}
}

// GuessesLegend explains that table.
const GuessesLegend = "Gets: the estimated share of the sender's messages that go to that contact."

// Guesses has the likeliest contacts of the busiest senders.
func Guesses(a *result.Attack, width int) Table {
	t := Table{{"Busiest senders", "sent", "likeliest contact", "gets"}}
	for _, g := range a.Busiest {
		t = append(t, []string{text.Short(g.Sender, width), text.Count(g.Sent), text.Short(cmp.Or(g.Contact, "(none stands out)"), width), text.Percent(g.P)})
	}
	return t
}
