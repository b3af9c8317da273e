package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mixsim/internal/config/setting"
	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
	"mixsim/internal/view/words"
)

// designCase is a scenario with rounds of a second, and the flags of a design for it.
type designCase struct {
	file, flags string
	budget, cap float64 // the cap is 0 for none
}

// drawDesignCase leaves the links and the wait for a slot some room under any cap.
func drawDesignCase(t *rapid.T, clock, network string) designCase {
	pick := func(label string, options ...string) string { return rapid.SampledFrom(options).Draw(t, label) }
	c := designCase{budget: rapid.Float64Range(2, 4).Draw(t, "mean")}
	c.file = fmt.Sprintf(`rounds = 200
traffic = { kind = "poisson", senders = 4, rate = 0.5, round = "1s" }
profiles = { kind = "zipf", receivers = 4, friends = 2 }
%s
[topology]
clock = %q
%s
corrupt = %s
`, pick("cover", "cover.stream = 2", ""), clock, network, pick("corrupt", "1", "0"))
	c.file += pick("link", `link = { kind = "uniform", min = 0, max = 1 }`, "link = 1", "")
	c.flags = fmt.Sprintf("--kind %s --mean %g", pick("kind", "long-term-spread", "geometric", "long-term-sharp"), c.budget)
	if c.cap = rapid.SampledFrom([]float64{8, 9.5, 0}).Draw(t, "cap"); c.cap > 0 {
		c.flags += fmt.Sprintf(" --p99 %gs", c.cap)
	}
	return c
}

// Each case starts three programs, so there are a few for each clock and network instead of rapid's hundred.
func TestAPastedDesignKeepsItsPromise(t *testing.T) {
	const own = "\ndelay = { kind = \"fixed\", rounds = 9 }"
	seed := 0
	for _, clock := range []string{"rounds", "continuous"} {
		for _, network := range stattest.Cases(1, []string{`kind = "single"`, "kind = \"cascade\"\nnodes = 2", "kind = \"stratified\"\nwidth = [2, 3]"}) {
			cases := rapid.Custom(func(t *rapid.T) designCase { return drawDesignCase(t, clock, network+own) })
			for range 2 {
				seed++
				c := cases.Example(seed)
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					t.Parallel()
					t.Log(c.flags, "\n", c.file)
					c.holds(t)
				})
			}
		}
	}
}

func (c designCase) holds(t *testing.T) {
	dir := t.TempDir()
	write := func(name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write("before.toml", c.file)
	tables := mixsim(t, dir, argv("design before.toml --toml "+c.flags)...)
	d := decode[result.Design](t, mixsim(t, dir, argv("design before.toml --json "+c.flags)...))
	rest, _, _ := strings.Cut(c.file, "[topology]")
	write("after.toml", rest+tables)
	r := decode[result.Run](t, mixsim(t, dir, argv("run after.toml --json --seed 7 --set rounds=10000 --set adversary.estimators=sda")...))

	before, _ := setting.Parse(c.file)
	for _, key := range []string{"kind", "nodes", "width", "clock", "link", "corrupt"} {
		if changes := setting.Differences(only(before, key), only(r.Scenario, key)); changes != nil {
			t.Error(changes)
		}
	}
	shown := words.Shapes(&words.AsCheck(&d).Setup)
	promised, measured := shown[len(shown)-1], words.Shapes(&r.Setup)[2]
	step := *promised.Clock.Round
	mean, p99 := promised.Mean*step, promised.P99*step
	if c.cap > 0 && p99 > c.cap+1e-6 || d.Mean > c.budget+1e-6 || c.cap == 0 && d.Mean < 0.99*c.budget {
		t.Errorf("the mixes have a mean of %g, and 99%% arrive within %g", d.Mean, p99)
	}
	// The waits in one queue go together, so this allows for half as many independent messages.
	const sigmas = 4
	messages := float64(r.Messages.Delivered) / 2
	got := measured.Mean * *measured.Clock.Round
	if math.Abs(got-mean) > sigmas*math.Sqrt(r.Delay.Measured.Variance/messages) {
		t.Errorf("the mean is %g, and %g was promised", got, mean)
	}
	margin := sigmas * math.Sqrt(0.01/messages)
	least, most := measured.PMF.Quantile(0.99-margin), measured.PMF.Quantile(0.99+margin)
	if measured.Binned {
		most++
	}
	if unit := *measured.Clock.Round; p99 < float64(least)*unit || p99 > float64(most)*unit {
		t.Errorf("99%% arrive within %g, and %g was promised", measured.P99*unit, p99)
	}
}

// only returns a table with one key of a scenario's topology.
func only(scenario setting.Value, key string) setting.Value {
	return setting.Value{}.With(key, scenario.Get("topology", key))
}
