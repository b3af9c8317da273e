package words

import (
	"strings"
	"testing"

	"mixsim/internal/store/result"
)

func judged(v result.Verdict) *result.Run {
	return &result.Run{Setup: result.Setup{Rounds: 600, Trials: 1}, Verdict: &v, Exposure: result.Exposure{TopContact: map[string]float64{"blind": 0.01}}}
}

func TestALargeErrorIsNoReassurance(t *testing.T) {
	got := RunBrief(judged(result.Verdict{Adversary: "sda", ErrorShare: new(3.3), Namer: "lsda", TopContact: 0.42, LeftOut: []string{"bayes"}})).Verdict()
	want := "An adversary who counts what each user sends and gets names the top contact of 42% of the senders: the person whom each writes to most. " +
		"A blind guess names 1%. Fewer than half are exposed in the 600 rounds observed. A real adversary may do better, since this leaves out 1 attack: bayes."
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTheTimeToExposureComesWithItsDoubt(t *testing.T) {
	for want, v := range map[string]result.Verdict{
		"Half are exposed after 4.0 days (3.0 to 5.0).":    {HalfExposedRounds: new(96), HalfExposedLeast: 72, HalfExposedMost: new(120)},
		"Half are exposed after 2.0 days (1.7 to 3.0).":    {HalfExposedRounds: new(48), HalfExposedLeast: 40, HalfExposedMost: new(72)},
		"Half are exposed after 4.0 days (at least 3.0).":  {HalfExposedRounds: new(96), HalfExposedLeast: 72},
		"Half are exposed within 2 hours, perhaps sooner.": {HalfExposedRounds: new(2)},
		"": {TopContact: 0.9}, // an earlier release did not record it
	} {
		r := judged(v)
		r.RoundSeconds = new(3600.0)
		if got := halfExposed(r); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTiedResultsHaveNoWinner(t *testing.T) {
	r := judged(result.Verdict{TopContact: 0.3})
	c := &result.Comparison{Labels: []string{"a", "b", "c"}, Results: []*result.Run{r, r, r}, Ranking: []string{"c", "a", "b"}, Leaders: []string{"c", "a"}}
	if got := ComparisonBrief(c).Verdict(); !strings.HasPrefix(got, "The 2 best protected (c; a) cannot be told apart") {
		t.Errorf("got %s", got)
	}
	c.Leaders = c.Leaders[:1]
	if got := ComparisonBrief(c).Verdict(); got != "The best protected is c: 30% of the top contacts are named." {
		t.Errorf("got %s", got)
	}
}

func TestAWrongContactIsShownBesideTheRightOne(t *testing.T) {
	r := judged(result.Verdict{Namer: "bayes"})
	r.Exposure.MostExposed = map[string][]result.Exposed{"bayes": {
		{Sender: "ann", Error: 0.1, Blind: 0.4, Contact: result.Contact{Named: "bob", True: "bob", ExposedAfter: new(7)}},
		{Sender: "bob", Error: 0.2, Blind: 0.4, Contact: result.Contact{Named: "ann", True: "eve"}},
		{Sender: "eve", Contact: result.Contact{ExposedAfter: new(109), ExposedBy: new(200)}},
	}}
	rows := MostExposed(r, 5, 10)
	if got := rows[3][3]; got != "110 to 200 rounds" {
		t.Errorf("a time in a wide gap is %s", got)
	}
	if got := strings.Join(rows[1], "|") + "\n" + strings.Join(rows[2], "|"); got != "ann|bob|yes|7 rounds|25%\nbob|ann|no: eve|–|50%" {
		t.Errorf("got %s", got)
	}
}

func TestTheTimeOfARunIsRough(t *testing.T) {
	for seconds, want := range map[float64]string{0: "", 0.4: " and a second at most", 8.8: " and roughly 9 seconds", 1700: " and roughly 30 minutes"} {
		if got := Needs(&result.Check{MemoryBytes: 5e7, SecondsEstimate: seconds}); got != "about 50 MB of memory"+want {
			t.Errorf("for %g seconds: %s", seconds, got)
		}
	}
}

func TestARunThatDeliversLittleOrCountsCoarselySaysSoInItsVerdict(t *testing.T) {
	r := judged(result.Verdict{ErrorShare: new(1.0), TopContact: 0.01, Overlooked: []string{result.DelayWithinRound}})
	r.Messages = result.Messages{Sent: 1000, Delivered: 20}
	if got := RunBrief(r).Finding; !strings.Contains(got, "only 2% of the messages had arrived") || !strings.Contains(got, saysNothing) {
		t.Error(got)
	}
}
