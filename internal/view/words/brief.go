package words

import (
	"slices"
	"strings"

	"mixsim/internal/config/attack"
	"mixsim/internal/config/setting"
	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Brief is what every summary and report begins with.
type Brief struct {
	Finding string   // the answer, in two or three sentences
	Cost    string   // what users pay for it; may be empty
	Doubts  []string // how a real adversary could do better
	Next    []string // what to try
}

// Verdict is the finding with its doubts, which must not be told apart.
func (b Brief) Verdict() string { return sentences(b.Finding, sentences(b.Doubts...)) }

// String is all of it as one paragraph.
func (b Brief) String() string { return sentences(b.Verdict(), b.Cost, sentences(b.Next...)) }

func sentences(all ...string) string {
	return strings.Join(strings.Fields(strings.Join(all, " ")), " ")
}

// listed joins some items as a sentence would.
func listed(items []string, conjunction string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
	}
	return strings.Join(items, "")
}

func present(all ...string) []string {
	return slices.DeleteFunc(all, func(s string) bool { return s == "" })
}

// saysNothing marks the gravest doubts.
const saysNothing = "this says nothing of the network's safety"

// overlookedWords owns up to what the estimators do not use, and says what to do about it.
var overlookedWords = map[string]string{
	result.ExactTimes: "These attacks count packets by round. One that uses their exact times may do better.",
	result.DelayWithinRound: "The rounds are too long for this delay, so " + saysNothing + ". " +
		"An attack on exact times may do better by far: shorten traffic.round.",
	result.OwnDelays: "Each sender's guard gives it a delay of its own, and these attacks use only the mean. " +
		"So " + saysNothing + ": set adversary.links = true.",
	result.EveryLink:    "An adversary who watches every link does better: set adversary.links = true.",
	result.Inboxes:      "An adversary who sees into the inboxes does better: set adversary.gateways = true.",
	result.Absences:     "The attacks that count leave out what a user fetches on coming back online. One that uses it may do better.",
	result.LongMessages: "The attacks use only in part that a message's packets travel together.",
	result.Replies:      "People answer each other, so when they send gives pairs away, padding or not. Our attack on that is a simple one.",
	result.NeverOnline:  "Many senders were never online, and count as not exposed: observe for longer.",
	result.RestOfRun:    "Some attacks got only the start of the run, so the verdict could be worse: raise adversary.effort, to four times as much or more.",
	result.OtherSenders: "These attacks take all but the targets for one sender. One that tells those apart may do better.",
}

// saidBy has, for some doubts, a graver one whose words cover them.
var saidBy = map[string]string{result.ExactTimes: result.DelayWithinRound, result.EveryLink: result.OwnDelays}

// doubts says how a real adversary could do better than a verdict.
func doubts(notRun, overlooked []string) []string {
	all := []string{leftOut(notRun)}
	for _, what := range overlooked {
		if graver, ok := saidBy[what]; !ok || !slices.Contains(overlooked, graver) {
			all = append(all, overlookedWords[what])
		}
	}
	return present(all...)
}

func leftOut(names []string) string {
	if len(names) == 0 {
		return ""
	}
	ran := attack.Named(attack.Others(names, false))
	if len(ran) > 0 && !slices.ContainsFunc(ran, func(k *attack.Kind) bool { return !k.Untimed }) {
		return "No attack on the timing was run, so " + saysNothing + ". Name more in adversary.estimators."
	}
	return "A real adversary may do better, since this leaves out " + text.Counted(len(names), "attack") + ": " + text.List(names, len(names)) + "."
}

// Estimator names one for a legend.
func Estimator(name string) string {
	if long, ok := map[string]string{"lsda": "least squares", "sda": "statistical disclosure"}[name]; ok {
		return long + " (" + name + ")"
	}
	return name
}

var keyWords = map[string]string{
	"objective.mean": "mean delay", "objective.kind": "kind of delay", "topology.delay.mean": "mean delay in a mix", "topology.delay.kind": "kind of delay",
	"cover.sender_ratio": "dummies for each message", "cover.sender_rate": "a sender's dummies", "cover.stream": "a sender's stream",
	"cover.network_ratio": "network's dummies for each message", "cover.network_rate": "network's dummies", "cover.mix_rate": "a mix's dummies",
	"traffic.rate": "a sender's messages", "traffic.round": "length of a round", "traffic.packets": "packets of a message",
	"topology.corrupt": "corrupt mixes in a layer", "topology.width": "mixes in a layer", "topology.routing.tau": "randomness of the routes, τ",
	"topology.guard": "layer of the guards", "presence.online": "share of the time online", "presence.session": "mean time online",
	"delivery.every": "time between pulls", "delivery.padded_to": "packets in a padded pull", "rounds": "time observed", "duration": "time observed",
	"traffic.senders": "senders", "profiles.receivers": "receivers", "profiles.friends": "contacts of a sender",
	"verdict.top_contact": "top contacts named", "verdict.bound.top_contact": "bound on the top contacts named", "verdict.error_share": "least error",
	"verdict.half_exposed_seconds": "time until half are exposed", "verdict.half_exposed_rounds": "rounds until half are exposed",
}

// Key puts a scenario's key or a result's field into words, for a chart.
func Key(key string) string {
	if words, ok := keyWords[key]; ok {
		return words
	}
	return strings.NewReplacer(".", " ", "_", " ").Replace(key)
}

// Values puts those of a sweep's point into words, for a legend.
func Values(point setting.Value) string {
	var all []string
	for _, f := range point.Fields {
		all = append(all, Key(f.Key)+": "+f.Value.Word())
	}
	return strings.Join(all, ", ")
}
