package mixsim_test

import (
	"context"
	"fmt"
	"log"

	"mixsim"
)

// A built-in scenario, with some keys changed.
func Example() {
	s, err := mixsim.Load("example:single")
	if err != nil {
		log.Fatal(err)
	}
	s, err = s.With("traffic.senders=10", "adversary.estimators=lsda")
	if err != nil {
		log.Fatal(err)
	}
	r, err := s.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s names %.0f%% of the top contacts of %d senders\n", r.Verdict.Namer, 100*r.Verdict.TopContact, r.Senders)
	// Output: lsda names 100% of the top contacts of 10 senders
}

const smallProfiles = `profiles = { kind = "zipf", receivers = 10, friends = 2 }`

const smallScenario = `
rounds = 2000
traffic = { kind = "poisson", senders = 10, rate = 1 }
objective = { kind = "fixed", rounds = 2 }
topology = { kind = "single" }
adversary = { estimators = ["lsda"] }
` + smallProfiles

func ExampleParse() {
	s, err := mixsim.Parse("small.toml", smallScenario)
	if err != nil {
		log.Fatal(err)
	}
	r, err := s.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s delays by %.0f rounds\n", r.Name, r.Delay.Measured.Mean)
	// Output: small delays by 2 rounds
}
