//go:build unix

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
)

const (
	cascade = "$TMP/mixsim run bench/scenarios/bench-cascade.toml"
	wide    = "$TMP/mixsim run bench/scenarios/bench-wide.toml"
	mix     = "$TMP/mixsim run bench/scenarios/single-mix.toml"
	email   = "$TMP/mixsim run ../shared/scenarios/real-email.toml"
	sms     = "$TMP/mixsim run ../shared/scenarios/real-sms.toml"
	single  = cascade + " --set topology.kind=single --set topology.delay.kind=geometric --set topology.delay.mean="
	spread  = cascade + " --set topology.kind=parallel-exponential --set topology.alpha=0.25 --set topology.nodes="
	grid    = "$TMP/mixsim sweep bench/scenarios/single-mix.toml --out $TMP/out --set trials=10 --set adversary.estimators=lsda" +
		" --vary objective.kind=geometric,long-term-spread,long-term-sharp,short-term --vary objective.mean=0.5,1,2,3,4,5,6,8"
)

var baseline = cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3") + " -B bench/reference/baseline.py "

var contests = []contest{
	{name: "cascade", jobs: []job{
		{label: "mixsim", command: cascade},
		{label: "NumPy", command: baseline + "numpy 100 5 200000"},
		{label: "SimPy, 1/200 of the rounds", command: baseline + "simpy 100 5 1000", share: 1.0 / 200},
	}},
	{name: "attacks", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "example:cascade, all seven", command: "$TMP/mixsim run example:cascade"},
		{label: "500 rounds, ten friends", command: mix},
		{label: "500 rounds, one friend", command: mix + " --set profiles.friends=1"},
	}},
	{name: "real", needs: "../shared", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "e-mail, ten friends", command: email},
		{label: "e-mail, real recipients", command: email + " --set profiles.kind=trace"},
		{label: "text messages", command: sms},
		{label: "a department's e-mail", command: sms + " --set traffic.file=../traces/email-Eu-core-temporal-Dept1.txt.gz --set traffic.round=8h --set rounds=1500"},
		{label: "CollegeMsg", command: sms + " --set traffic.file=../traces/CollegeMsg.txt --set traffic.round=3h"},
	}},
	{name: "wide", jobs: []job{{label: "mixsim", command: wide}, {label: "NumPy", command: baseline + "numpy 1000 0.5 20000"}}},
	{name: "rounds", jobs: []job{{label: "200,000 rounds", command: cascade}, {label: "2,000,000 rounds", command: cascade + " --set rounds=2000000"}}},
	{name: "delay", jobs: []job{{label: "geometric, mean 3", command: single + "3"}, {label: "geometric, mean 100", command: single + "100"}}},
	{name: "nodes", jobs: []job{{label: "4 parallel nodes", command: spread + "4"}, {label: "32 parallel nodes", command: spread + "32"}}},
	{name: "senders", jobs: []job{{label: "5,000 senders and receivers", command: wide + " --set traffic.senders=5000 --set profiles.receivers=5000"}}},
	{name: "sweep", jobs: []job{{label: "32 points of 10 trials", command: grid}}},
	{name: "trace", prepare: writeTraces, jobs: []job{
		{label: "1 million rows, numbers", command: "$TMP/mixsim trace $TMP/numbers-1.txt"},
		{label: "10 million rows, numbers", command: "$TMP/mixsim trace $TMP/numbers-10.txt"},
		{label: "the same, cut into rounds", command: "$TMP/mixsim check example:trace --set traffic.file=$TMP/numbers-10.txt --set traffic.senders=100"},
	}},
	{name: "mail", prepare: writeTraces, jobs: []job{
		{label: "1 million rows, addresses", command: "$TMP/mixsim trace $TMP/mail-1.csv"},
		{label: "10 million rows, addresses", command: "$TMP/mixsim trace $TMP/mail-10.csv"},
	}},
}

// writeTraces makes unsorted traces among 20,000 users over a year: in SNAP's
// layout, and as CSV with addresses and ISO 8601 times.
func writeTraces(scratch string) error {
	const users, year = 20_000, 365 * 86400
	forms := map[string]func(*bufio.Writer, *rand.Rand){
		"numbers-%d.txt": func(w *bufio.Writer, r *rand.Rand) {
			fmt.Fprintf(w, "%d %d %d\n", r.IntN(users), r.IntN(users), 1_700_000_000+r.IntN(year))
		},
		"mail-%d.csv": func(w *bufio.Writer, r *rand.Rand) {
			fmt.Fprintf(w, "user%d@example.org,user%d@example.org,2024-%02d-%02dT%02d:%02d:%02dZ\n",
				r.IntN(users), r.IntN(users), 1+r.IntN(12), 1+r.IntN(28), r.IntN(24), r.IntN(60), r.IntN(60))
		},
	}
	for name, writeRow := range forms {
		for _, millions := range []int{1, 10} {
			f, err := os.OpenFile(filepath.Join(scratch, fmt.Sprintf(name, millions)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, os.ErrExist) {
				continue
			} else if err != nil {
				return err
			}
			w, r := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 0))
			for range millions * 1_000_000 {
				writeRow(w, r)
			}
			if err := errors.Join(w.Flush(), f.Close()); err != nil {
				return err
			}
		}
	}
	return nil
}
