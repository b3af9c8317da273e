package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mixsim/internal/config/attack"
	"mixsim/internal/config/setting"
	"mixsim/internal/disk"
	"mixsim/internal/stattest"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
)

func cellOf(t *testing.T, cell string) float64 {
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// coverFlags states example:cover's dummies: half as many again, at both ends.
func coverFlags(t *testing.T, dir string, r result.Run) []string {
	truth := readTable(t, dir, "run", outdir.TruthFile)[1:]
	var dummies []string
	for j := range r.Receivers {
		received := 0.0
		for i, row := range truth {
			received += r.Rates[i] * cellOf(t, row[j+1])
		}
		dummies = append(dummies, fmt.Sprint(received/2))
	}
	return []string{"--real-share", fmt.Sprint(2.0 / 3), "--dummies", strings.Join(dummies, ",")}
}

// This also shows that no estimator of a run sees the truth.
func TestAttackRepeatsTheEstimatesOfARun(t *testing.T) {
	const geometric = `{ kind = "geometric", mean = 3 }`
	for _, c := range stattest.Cases(2, []struct{ example, format, delay string }{
		{"single", "csv", geometric}, {"single", "npy", geometric},
		{"single --set cover.sender_ratio=3 --set cover.returns=true", "csv", geometric},
		{"cover", "csv", geometric}, {"cover", "npy", geometric},
		{"trace", "csv", `{ kind = "long-term-sharp", mean = 3 }`},
		{"single", "csv", `{ kind = "short-term", mean = 2 }`},
	}) {
		t.Run(strings.Fields(c.example)[0]+"-"+c.format, func(t *testing.T) {
			dir := t.TempDir()
			line := "run --json --observations --out run example:" + c.example
			if c.example != "trace" {
				line += few
			}
			r := decode[result.Run](t, mixsim(t, dir, argv(line, "--format", c.format, "--set", "objective="+c.delay)...))
			args := argv("attack --json --out found", "run/X."+c.format, "run/Y."+c.format, "--delay", c.delay)
			if r.Trace != nil {
				args = append(args, "--own-share", fmt.Sprint(*r.Trace.OwnShare))
			}
			if strings.Contains(c.example, "returns") {
				args = append(args, "--returns", "--real-share", "0.25")
			} else if r.Cover != nil {
				args = append(args, coverFlags(t, dir, r)...)
			}
			if a := decode[result.Attack](t, mixsim(t, dir, args...)); len(a.Warnings)+len(a.LeftOut) > 0 {
				t.Errorf("it warns %q, and leaves out %q", a.Warnings, a.LeftOut)
			}
			for _, name := range attack.Others(nil, false) {
				got, want := readTable(t, dir, "found", outdir.EstimateFile(name)), readTable(t, dir, "run", outdir.EstimateFile(name))
				if len(got) != len(want) || !slices.Equal(got[0], want[0]) {
					t.Fatalf("%s has other users", name)
				}
				worst := 0.0
				for i := 1; i < len(want); i++ {
					for j := 1; j < len(want[i]); j++ {
						worst = max(worst, math.Abs(cellOf(t, got[i][j])-cellOf(t, want[i][j])))
					}
				}
				t.Logf("%s differs by %.2g", name, worst)
				if !(worst <= 1e-6 || name == "likelihood" && worst <= 1e-4) { // whose float32 feels the delay's last digit
					t.Errorf("%s is not the run's", name)
				}
			}
		})
	}
}

func TestAttackReadsTheListsOfAHugeRun(t *testing.T) {
	stattest.Slow(t)
	dir := t.TempDir()
	mixsim(t, dir, argv("run example:single --observations --out run --set rounds=300 --set traffic.senders=30 "+
		"--set profiles.receivers=10001 "+
		"--set traffic.rate=0.1 --set adversary.targets=2 --set adversary.estimators=lsda --set objective={kind='fixed',rounds=0}")...)
	mixsim(t, dir, argv("attack run/X.csv run/Y.csv --out found --estimators lsda --delay {kind='fixed',rounds=0}")...)
	got, found := map[[2]string]float64{}, readTable(t, dir, "found", outdir.EstimateFile("lsda"))
	for _, row := range found[1:] {
		for j, cell := range row[1:] {
			got[[2]string{row[0], found[0][j+1]}] = cellOf(t, cell)
		}
	}
	want := readTable(t, dir, "run", outdir.EstimateFile("lsda"))[1:]
	for _, row := range want[:3] {
		if p := cellOf(t, row[2]); p <= 0 || math.Abs(got[[2]string{row[0], row[1]}]-p) > 1e-6 {
			t.Errorf("the run has %q, and the attack %g", row, got[[2]string{row[0], row[1]}])
		}
	}
}

func TestAttackKeepsNamesAsText(t *testing.T) {
	dir := t.TempDir()
	writeHostile(t, dir, "names")
	mixsim(t, dir, argv("run s.toml --observations --out run")...)
	mixsim(t, dir, argv("attack run/X.csv run/Y.csv --out found --delay {kind='fixed',rounds=1}")...)
	texts := staysText(t, dir+"/found")
	for _, name := range hostile {
		if !slices.Contains(texts, name) {
			t.Errorf("%q is lost", name)
		}
	}
}

func TestAttackRespectsTheLock(t *testing.T) {
	dir := format1(t)
	unlock, err := disk.Lock(dir + "/held")
	if err != nil {
		t.Fatal(err)
	}
	defer unlock()
	out, err := command(dir, argv("attack attack/in.csv attack/out.csv --out held --force --delay {kind='fixed',rounds=1}")...).CombinedOutput()
	if err == nil || !strings.Contains(string(out), "another mixsim") {
		t.Errorf("got %v: %s", err, out)
	}
}

func TestAFormat1AttackOpens(t *testing.T) {
	dir := format1(t)
	stored := decode[setting.Value](t, read(t, dir, "attack/attack.json"))
	opened := decode[setting.Value](t, mixsim(t, dir, "report", "attack", "--json"))
	for _, difference := range setting.Differences(stored, opened) {
		if !strings.Contains(difference, "was not set") {
			t.Error(difference)
		}
	}
	if printed := strings.Join(strings.Fields(mixsim(t, dir, "report", "attack")), " "); !strings.Contains(printed, "ann 12 bob") {
		t.Errorf("got %s", printed)
	}
}
