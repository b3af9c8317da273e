package experiment

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"mixsim/delay"
	"mixsim/internal/config/scenario/scenariotest"
	"mixsim/internal/fault"
	"mixsim/internal/num/rng"
	"mixsim/internal/run/model"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

// A few users behind one mix of mean 2, in rounds of a second.
const (
	few      = "single" + tiny + `traffic.round=1s traffic.rate=0.5 objective={kind="exponential",mean=2} adversary.estimators=popularity `
	sessions = ` presence={kind="sessions",online=0.4,session=4} `
)

var clocks = []string{" topology.kind=single topology.clock=rounds ", " topology.kind=single topology.clock=continuous "}

// meanDelay returns the mean delay under each of some seeds, and that less the achieved one.
func meanDelay(t *testing.T, line string) (measured, misses []float64) {
	for seed := range 12 {
		d := play(t, fmt.Sprint(line, " seed=", seed)).Delay
		measured = append(measured, d.Measured.Mean)
		if d.Achieved != nil {
			misses = append(misses, d.Measured.Mean-d.Achieved.Mean)
		}
	}
	return measured, misses
}

func TestWaitsAddWhatTheirFormulasSay(t *testing.T) {
	t.Parallel()
	for _, clock := range stattest.Cases(1, clocks) {
		for line, want := range map[string]float64{
			sessions + "profiles.receivers=300 rounds=3000":                                    2 + (1-0.4)*6, // among so many, hardly anyone writes to themself
			`delivery={kind="pull",every=5}`:                                                   2 + 5.0/2,
			`delivery={kind="pull",every=1,padded_to=12}`:                                      2 + 1.0/2,
			`cover={stream=0.8,stream_kind="constant"}`:                                        2 + 1/(2*(0.8-0.5)),
			sessions + "traffic.senders=1 profiles.receivers=1 profiles.friends=1 rounds=5000": 0,
			"traffic.packets=3":                                                                0,
			"traffic.packets=3 rounds=3000" + sessions:                                         0,
		} {
			measured, misses := meanDelay(t, few+"rounds=1500"+clock+line)
			if want > 0 && (stattest.Sigmas(measured, want) > 4 || stattest.Sigmas(measured, want+1) < 4) {
				t.Errorf("%s%s: the means are %.3f, want %.3f", clock, line, measured, want)
			}
			if len(misses) == 0 || stattest.Sigmas(misses, 0) > 4 || stattest.Sigmas(misses, 1) < 4 {
				t.Errorf("%s%s: the achieved mean is missed by %.3f", clock, line, misses)
			}
		}
	}
}

// With few messages, each one's delay is independent of the others'.
func TestTheMeasuredDelayFitsWithEachWait(t *testing.T) {
	t.Parallel()
	for _, clock := range clocks {
		for _, line := range []string{sessions + "profiles.receivers=100", `delivery={kind="pull",every=3}`, "traffic.packets=3", `cover={stream=0.3,stream_kind="constant"}`} {
			e := &Experiment{Model: build(t, few+"rounds=20000 traffic.rate=0.04 profiles.friends=6"+clock+line)}
			if d := run(t, e).Delay.Achieved; !stattest.Fits(e.Totals.Delays, d.PMF) || stattest.Fits(e.Totals.Delays, stattest.Late(d.PMF)) {
				t.Errorf("%s%s: counted %v, computed %.4f", clock, line, e.Totals.Delays, d.PMF)
			}
		}
	}
	// The longest of three exponential delays has the mean 1 + 1/2 + 1/3 of one.
	if got := build(t, few+clocks[1]+"traffic.packets=3").Setup().Delay; !stattest.Near(got.Achieved.Mean, 2*11.0/6, 1e-4) || !stattest.Near(got.Network.Mean, 2, 1e-6) {
		t.Errorf("a message takes %g, and a packet %g", got.Achieved.Mean, got.Network.Mean)
	}
}

func TestWhatAUserCosts(t *testing.T) {
	for _, clock := range clocks {
		r := play(t, few+clock+sessions+`rounds=10000 traffic.packets=2 cover={stream=2,sender_ratio=0.5,network_rate=0.1} topology.packet_bytes=100 `+
			`delivery={kind="pull",every=2,padded_to=20}`)
		// In a round online a sender has 1 real packet and 1.5 dummies. Six receivers pull 10 packets each, which hold all the rest.
		const real, dummies, padding = 5 * 0.4, 5*0.4*1.5 + 0.6, 6*0.4*10 - 5*0.4 - 0.6
		c, m := r.Cover, r.Messages
		if !stattest.Near(r.Presence.Online, 0.4, 0.04) || r.Presence.Online == 0.4 || !stattest.Near(float64(m.Sent), real/2*10000, 0.05) || m.Sent != m.Delivered+m.InFlight ||
			!stattest.Near(c.Overhead, (dummies+padding)/real, 0.05) || !stattest.Near(*c.BytesPerSecond, 250, 1e-9) || *c.PulledBytesPerSecond != 1000 {
			t.Errorf("%s: got %+v, %+v and %+v", clock, r.Presence, m, c)
		}
		if expected := build(t, few+clock+sessions+`traffic.packets=2 cover={stream=2,sender_ratio=0.5,network_rate=0.1} delivery={kind="pull",every=2,padded_to=20}`).Setup(); !stattest.Near(expected.Cover.Overhead, (dummies+padding)/real, 1e-9) {
			t.Errorf("%s: check expects an overhead of %g", clock, expected.Cover.Overhead)
		}
	}
}

func TestAlwaysOnlineAPushAndOnePacketChangeNoBit(t *testing.T) {
	always := save(t, "1,0,1e6\n2,0,1e6\n3,-5,70\n3,70,1e6\n4,0,1e6\n5,0,1e6\n6,0,1e6\n")
	for _, clock := range clocks {
		line := few + clock + `rounds=100 cover={stream=1,returns=true} adversary={links=true,bound=5} `
		want := play(t, line)
		for _, presence := range []string{`{kind="sessions",online=1,session=3}`, `{kind="file",file="` + always + `"}`} {
			got := play(t, line+`delivery={kind="push"} traffic.packets=1 adversary.gateways=true presence=`+presence)
			if got.Presence.Online != 1 {
				t.Errorf("%g are online", got.Presence.Online)
			}
			if got.Scenario, got.Inputs, got.Presence = want.Scenario, want.Inputs, nil; encoded(t, got) != encoded(t, want) {
				t.Errorf("%s%s gives another result", clock, presence)
			}
		}
	}
}

func TestATracesMessageWaitsForItsSenderAndItsReceiver(t *testing.T) {
	// Ann is online from 0 to 10 s and from 50 s on, Bob from 70 to 80 s, and Cy never.
	messages := save(t, "sender,receiver,time\nann,bob,1700000000\nann,bob,1700000020\nann,bob,1700000020\nbob,ann,1700000075\nann,cy,1700000090\nbob,ann,1700000099\n")
	spans := save(t, "user,start,end\nbob,1700000070,1700000080\ncy,1700000000,1700000000\nann,1700000000,1700000010\nann,1700000050,1700000200\n")
	for _, clock := range clocks {
		line := fmt.Sprintf(`trace traffic={kind="trace",file=%q,round="1s",packets=2} objective={kind="fixed",rounds=1} adversary.estimators=matching %s`, messages, clock)
		r := play(t, line+fmt.Sprintf(`presence={kind="file",file=%q}`, spans))
		if want := (70 + 50 + 50 + 1) / 4.0; !stattest.Near(r.Delay.Measured.Mean, want, 1e-9) || r.Messages != (result.Messages{Sent: 5, Delivered: 4, InFlight: 1}) ||
			r.Counts["never_fetched"] != 1 || r.Counts["waiting_for_sender"] != 1 || !stattest.Near(r.Presence.Online, (60+10)/300.0, 1e-9) || !warns(r, "do not come online again") {
			t.Errorf("%s: got %g, %+v, %v and %+v", clock, r.Delay.Measured.Mean, r.Messages, r.Counts, r.Presence)
		}
		// Now each is online for 5 s after each of its messages: Ann at 0, 20 and 90 s, and Bob at 75 and 99 s.
		r = play(t, line+`presence={kind="active",linger="5s"}`)
		if want := (75 + 55 + 55 + 15) / 4.0; !stattest.Near(r.Delay.Measured.Mean, want, 1e-9) || !stattest.Near(r.Presence.Online, (15+6)/300.0, 1e-9) {
			t.Errorf("%s: with activity, got %g and %+v", clock, r.Delay.Measured.Mean, r.Presence)
		}
	}
}

func TestWaitsBeyondTheLongestDelayStillCount(t *testing.T) {
	const back = 3 * delay.MaxRounds
	spans := save(t, fmt.Sprintf("1,0,100\n2,%d,%d\n", back, back+1))
	for _, clock := range clocks {
		r := play(t, few+clock+`rounds=100 traffic.senders=1 profiles={kind="uniform",receivers=2} objective={kind="fixed",rounds=0} presence={kind="file",file="`+spans+`"}`)
		d, late := r.Delay.Measured, float64(r.Messages.InFlight)/float64(r.Messages.Sent)
		if !stattest.Near(d.Mean, late*back, 1e-3) || !stattest.Near(float64(d.P99), back, 2e-3) || !stattest.Near(d.Variance, late*(1-late)*back*back, 5e-3) ||
			!stattest.Near(d.PMF[0], 1-late, 1e-9) || !stattest.Near(r.Delay.Seconds.Mean, d.Mean, 1e-9) || !warns(r, "took over 100,000 rounds") {
			t.Errorf("%s: with %g late, got %+v", clock, late, d)
		}
	}
}

func TestThePhonesAreOnlineFor37Percent(t *testing.T) {
	path, _ := filepath.Abs("../../../../shared/presence/phones.csv")
	if !exists(path) {
		stattest.Need(t, "../shared", fmt.Errorf("%s is missing", path))
	}
	for _, round := range []string{"1s", "1h"} {
		m := build(t, few+fmt.Sprintf(`duration=1d traffic.senders=592 traffic.rate="1/h" traffic.round=%s presence={kind="file",file=%q}`, round, filepath.ToSlash(path)))
		if got := m.Online(1).Online; math.Abs(got-0.370) > 0.0005 {
			t.Errorf("in rounds of %s, %g are online", round, got)
		}
	}
}

// With other contacts all that the adversary sees is the same, so its estimates can tell nothing of them.
func TestAPaddedPullShowsNothingOfTheContacts(t *testing.T) {
	for _, clock := range clocks {
		line := few + clock + sessions + `rounds=300 cover={stream=2,returns=true,network_ratio=1} delivery={kind="pull",every=2,padded_to=40} adversary={links=true} `
		estimates := func(more string) map[string]*mat.Dense {
			var mutex sync.Mutex
			all := map[string]*mat.Dense{}
			run(t, &Experiment{Model: build(t, line+more), Estimate: func(name string, p mat.Matrix) error {
				mutex.Lock()
				defer mutex.Unlock()
				all[name] = mat.DenseCopyOf(p)
				return nil
			}})
			return all
		}
		one, other := estimates("profiles.friends=1"), estimates("profiles.friends=3")
		if len(one) < 9 || !reflect.DeepEqual(one, other) {
			t.Errorf("%s: the estimates follow the contacts", clock)
		}
		if reflect.DeepEqual(estimates("adversary.gateways=true profiles.friends=1")["lsda"], estimates("adversary.gateways=true profiles.friends=3")["lsda"]) {
			t.Errorf("%s: they do not even at the gateways", clock)
		}
	}
}

// The first share is that of bench/reference/offline.py over 20 seeds. The others are means of six seeds of another plain implementation.
func TestOfflineUsersAreNamedAsInTheReference(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	const line = `single rounds=8000 trials=8 traffic.rate=0.05 objective={kind="geometric",mean=3} cover.sender_rate=1 adversary.estimators=matching ` +
		`presence={kind="sessions",online=0.37,session=60} `
	for more, want := range map[string]float64{"": 0.78, "adversary.gateways=true": 0.95, "presence.online=1": 0.41} {
		if got := play(t, line+more).Verdict.TopContact; math.Abs(got-want) > 0.04 {
			t.Errorf("%s: %.3f are named, want %.2f", more, got, want)
		}
	}
	r := play(t, line+`adversary={links=true} delivery={kind="pull",every=10,padded_to=10}`)
	if v := r.Verdict; v.TopContact-v.TopContactMargin > r.Exposure.TopContact["blind"] {
		t.Errorf("behind a padded pull, %.3f are named", v.TopContact)
	}
}

// Each limit is a share of the blind guess's error. An attack that ignores the feature stays well above it.
func TestTheAttacksAllowForAbsencesPullsAndPackets(t *testing.T) {
	t.Parallel()
	const line = `single traffic.senders=8 traffic.round=1s traffic.rate=0.1 profiles.receivers=8 profiles.friends=2 objective={kind="exponential",mean=2} ` +
		`adversary={links=true,estimators=["constrained","matching","tracing"]} `
	const long = ` presence={kind="sessions",online=0.4,session=40} `
	for _, c := range stattest.Cases(2, []struct {
		line               string
		counting, matching float64
	}{
		{long + "rounds=3000", 0.5, 0.06},
		{`delivery={kind="pull",every=8} rounds=2000`, 0.1, 0.13},
		{`delivery={kind="pull",every=1} rounds=2000`, 0.05, 0.08},
		{long + "rounds=12000 cover.stream=1", 0.5, 0.06},
		{long + "rounds=12000 cover.stream=1 adversary.gateways=true", 0.06, 0.06},
		{"rounds=1000 traffic.packets=10 cover.sender_rate=1", 0.3, 0.06},
	}) {
		for _, clock := range clocks {
			r := play(t, line+clock+c.line)
			share := func(name string) float64 { return r.MSE.Empirical[name] / r.MSE.Blind }
			t.Log(clock, c.line, share("constrained"), share("matching"), share("tracing"))
			if share("constrained") > c.counting || max(share("matching"), share("tracing")) > c.matching {
				t.Errorf("%s%s: the errors are %.3f, %.3f and %.3f", clock, c.line, share("constrained"), share("matching"), share("tracing"))
			}
		}
	}
}

func TestInterruptionsChangeNoBitWithInboxes(t *testing.T) {
	t.Parallel()
	const heavy = few + `rounds=3000 traffic.rate=15 adversary={estimators=["lsda","bayes"]} `
	for _, line := range stattest.Cases(1, []string{
		heavy + clocks[0] + sessions + `traffic.packets=2 cover={stream=40,returns=true,network_rate=1,mix_rate=1}`,
		heavy + clocks[1] + sessions + `rounds=800 traffic.packets=2 cover.network_rate=1 delivery={kind="pull",every=1,padded_to=130} adversary.gateways=true`,
		heavy + clocks[0] + `traffic.rate=30 cover.network_rate=1 delivery={kind="pull",every=1,padded_to=130} adversary.links=true`,
		heavy + clocks[1] + sessions + `cover={stream=20,stream_kind="constant"} delivery={kind="pull",every=0.7} adversary.links=true`,
		`pool` + tiny + sessions + `traffic.rate=30 rounds=3000 adversary.estimators=lsda`,
		`trace traffic.round=10m objective={kind="exponential",mean="1h"} cover.sender_rate=3 adversary.estimators=lsda` + sessions,
	}) {
		m := build(t, line+" trials=2")
		got, stops := finish(t, m, t.TempDir())
		if stops < 3 || encoded(t, got) != encoded(t, run(t, &Experiment{Model: m})) {
			t.Errorf("%s: another result after %d stops", line, stops)
		}
	}
}

func TestTheVerdictOwnsUpToInboxesAndPackets(t *testing.T) {
	for line, want := range map[string][]string{
		sessions: {result.Inboxes, result.Absences},
		sessions + "adversary.estimators=matching": {result.Inboxes},
		sessions + "adversary.gateways=true":       nil,
		`delivery={kind="pull",every=2}`:           {result.Inboxes},
		"traffic.packets=2":                        {result.LongMessages},
	} {
		r := play(t, few+"rounds=50 "+line)
		if !slices.Equal(r.Verdict.Overlooked, want) || (r.Entropy.Message == nil) != (want != nil) {
			t.Errorf("%s: it overlooks %v, with an entropy of %v", line, r.Verdict.Overlooked, r.Entropy.Message)
		}
	}
	if r := play(t, few+`rounds=50 traffic.senders=40 presence={kind="sessions",online=0.4,session=5000}`); !stattest.Near(r.Presence.NeverOnline, 0.6, 0.4) ||
		!slices.Contains(r.Verdict.Flatters(), result.NeverOnline) {
		t.Errorf("got %+v and %v", r.Presence, r.Verdict.Overlooked)
	}
	if r := play(t, "loopix duration=1s topology.corrupt=1 adversary.estimators=popularity"); !warns(r, "does not see into the inboxes") {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestBadPresenceAndDeliveryAreRefused(t *testing.T) {
	for line, want := range map[string]string{
		`delivery={kind="pull",every=10,padded_to=3}`:                                                                   "so its inbox would grow without end",
		`delivery={kind="pull",every=1,padded_to=1} traffic.rate=0.2` + sessions + "cover={sender_rate=1,returns=true}": "so its inbox would grow without end",
		`delivery={kind="push",every=10}`:                                                                               "delivery.every: this key does not apply",
		`traffic.packets=3 cover.stream=1.2`:                                                                            "writes 1.5 packets in a round and has 1.2 slots",
		`presence={kind="active",linger=3}`:                                                                             "activity comes from a trace",
		`presence={kind="sessions",online=0.9,session=2}`:                                                               "the mean absence would be",
		`presence={kind="sessions",online=0,session=2}`:                                                                 "presence.online",
		`cover={stream_kind="constant"}`:                                                                                "there is no stream",
		`presence={kind="file",file="` + save(t, "1,0,5\n2,0,5\n") + `"}`:                                               `no span for the user "3"`,
		`presence={kind="file",file="` + save(t, "1,0,5\n2,9,5\n") + `"}`:                                               "line 2: this span ends",
		`traffic={kind="poisson",senders=5,round_messages=3} objective.mean=1` + sessions:                               "threshold rounds do not keep",
	} {
		s, err := scenariotest.File(t, few+line).Check()
		if err == nil {
			_, err = model.Build(s, new(model.Cache))
		}
		if !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

// Ten pairs chat at random times, and each message is answered within a minute.
func TestRepliesGiveContactsAwayBehindPadding(t *testing.T) {
	rows, r := "sender,receiver,time\n", rng.New(1, 0)
	for range 200 {
		from, time := r.IntN(20), 1_700_000_000+r.IntN(86_400)
		rows += fmt.Sprintf("%d,%d,%d\n%d,%d,%d\n", from, from^1, time, from^1, from, time+r.IntN(60))
	}
	for _, clock := range clocks {
		line := `trace traffic={kind="trace",round="10m",file="` + save(t, rows) + `"} objective={kind="fixed",rounds=1} delivery={kind="pull",every=1,padded_to=9} `
		if v := play(t, line+clock+"adversary.estimators=matching").Verdict; v.TopContact < 1 || !slices.Contains(v.Overlooked, result.Replies) {
			t.Errorf("%s: got %+v", clock, v)
		}
	}
}
