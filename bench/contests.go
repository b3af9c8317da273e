//go:build unix

package main

import (
	"cmp"
	"io/fs"
	"os"
	"strings"

	"mixsim/configs"
)

const (
	cascade  = "$TMP/mixsim run bench/scenarios/bench-cascade.toml"
	wide     = "$TMP/mixsim run bench/scenarios/bench-wide.toml"
	mix      = "$TMP/mixsim run bench/scenarios/single-mix.toml"
	email    = "$TMP/mixsim run ../shared/scenarios/real-email.toml"
	sms      = "$TMP/mixsim run ../shared/scenarios/real-sms.toml"
	crowd    = "$TMP/mixsim run example:crowd --set rounds=1000000 --set traffic.senders=100000 --set profiles.receivers=100000 --set traffic.rate=0.001 --set adversary.targets=100 --set adversary.estimators=lsda"
	everyone = `$TMP/mixsim run example:trace --set objective.kind=geometric --set traffic.round=1m --set traffic.senders=25000 --set traffic.file=$TMP/population-`
	loopix   = "$TMP/mixsim run bench/scenarios/loopix.toml"
	single   = cascade + " --set topology.kind=single --set topology.delay.kind=geometric --set topology.delay.mean="
	spread   = cascade + " --set topology.kind=parallel-exponential --set topology.alpha=0.25 --set topology.nodes="
	small    = "$TMP/mixsim run ../shared/scenarios/small.toml --set adversary.bound=true --set rounds="
	proved   = "$TMP/mixsim run ../shared/scenarios/loopix.toml --set adversary.bound=true --set duration=32s" +
		` --set profiles={kind="dirichlet",receivers=100,alpha=0.05}`
	phones = "$TMP/mixsim run bench/scenarios/phones.toml"
	spans  = ` --set presence={kind="file",file="../../../shared/presence/phones.csv"}`
	grid   = "$TMP/mixsim sweep bench/scenarios/single-mix.toml --out $TMP/out --set trials=10 --set adversary.estimators=lsda" +
		" --vary objective.kind=geometric,long-term-spread,long-term-sharp,short-term --vary objective.mean=0.5,1,2,3,4,5,6,8"
)

var (
	python   = cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3") + " -B bench/reference/"
	baseline = python + "baseline.py "
)

// forecasts sets the run of each example against the time that mixsim check gives it.
func forecasts() (jobs []job) {
	files, _ := fs.Glob(configs.Files, "*.toml")
	for _, file := range files {
		e := strings.TrimSuffix(file, ".toml")
		jobs = append(jobs, job{label: e, command: "$TMP/mixsim run example:" + e, forecast: "$TMP/mixsim check --json example:" + e})
	}
	return jobs
}

var contests = []contest{
	{name: "cascade", jobs: []job{
		{label: "mixsim", command: cascade},
		{label: "NumPy", command: baseline + "numpy 100 5 200000"},
		{label: "SimPy, 1/200 of the rounds", command: baseline + "simpy 100 5 1000", share: 1.0 / 200},
	}},
	{name: "attacks", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "example:cascade, all estimators", command: "$TMP/mixsim run example:cascade"},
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
	{name: "verdict", needs: "../shared", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "example:sweep", command: "$TMP/mixsim sweep example:sweep --out $TMP/out"},
		{label: "the best delay for messages", command: "$TMP/mixsim design ../shared/scenarios/real-sms.toml --kind best --mean 8"},
		{label: "an hour of Loopix", command: "$TMP/mixsim run ../shared/scenarios/loopix.toml"},
	}},
	{name: "bound", needs: "../shared", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "30 senders, 50 rounds", command: small + "50"},
		{label: "100 rounds", command: small + "100"},
		{label: "300 rounds", command: small + "300"},
		{label: "300 rounds, Dirichlet", command: small + `300 --set profiles={kind="dirichlet",receivers=30,alpha=0.1}`},
		{label: "32 s of Loopix", command: proved},
		{label: "with 1 s in each mix", command: proved + " --set topology.delay.mean=1s"},
	}},
	{name: "check", jobs: forecasts()},
	{name: "matching", needs: "../shared", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "example:nym for 40 s", command: "$TMP/mixsim run example:nym --set duration=40s"},
		{label: "for its 10 minutes", command: "$TMP/mixsim run example:nym"},
		{label: "one NumPy estimate, 1/100 of 40 s", command: python + "tracing.py 0.4", share: 1.0 / 100},
	}},
	{name: "crowd", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "100 targets in 100,000", command: crowd},
		{label: "10 targets in 100,000", command: crowd + " --set adversary.targets=10"},
		{label: "10 targets in 1,000,000", command: crowd + " --set adversary.targets=10 --set traffic.senders=1000000 --set profiles.receivers=1000000 --set traffic.rate=0.0001"},
	}},
	{name: "everyone", prepare: writePopulations, jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "25,000 users, 500,000 messages", command: everyone + "1.txt"},
		{label: "ten times the messages", command: everyone + "10.txt"},
	}},
	{name: "links", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "Loopix, 10 million packets", command: loopix},
		{label: "the same without links", command: loopix + " --set adversary.links=false"},
		{label: "ten times the duration", command: loopix + " --set duration=1000000s"},
		{label: "links.py, 1/100 of the packets", command: python + "links.py 1000", share: 1.0 / 100},
	}},
	{name: "phones", needs: "../shared", jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "a day of 592 real phones", command: phones + spans},
		{label: "the same in rounds", command: phones + spans + " --set topology.clock=rounds"},
		{label: "sessions, 37% online", command: phones},
		{label: "1% online", command: phones + " --set presence.online=0.01"},
		{label: "always online", command: phones + " --set presence.online=1"},
	}},
	{name: "routes", prepare: writeLatencies, jobs: []job{
		{label: "cascade, lsda alone", command: cascade},
		{label: "3 × 128 mixes, by latency", command: "$TMP/mixsim run bench/scenarios/routes.toml --set topology.link.file=$TMP/latencies.csv"},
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
