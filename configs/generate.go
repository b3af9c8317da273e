//go:build ignore

// Generate writes synthetic-mail.csv: four months in an office that does not exist.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"time"
)

func main() {
	const users, contacts = 24, 5
	r := rand.New(rand.NewPCG(1, 1))
	circle := make([][]int, users)
	for i := range circle {
		circle[i] = r.Perm(users - 1)[:contacts]
	}
	out := []byte("# Synthetic data from generate.go. No real person or message is behind it.\ndate,from,to\n")
	start := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	for t := start; t.Before(start.AddDate(0, 4, 0)); t = t.Add(time.Minute) {
		chance := 0.0002
		if day := t.Weekday(); t.Hour() >= 8 && t.Hour() < 18 && day != time.Saturday && day != time.Sunday {
			chance = 0.012
		}
		for i := range users {
			if r.Float64() < chance/(1+float64(i)/5) {
				to := (i + 1 + circle[i][min(contacts-1, int(r.ExpFloat64()*1.2))]) % users
				out = fmt.Appendf(out, "%s,u%02d,u%02d\n", t.Format("2006-01-02 15:04"), i+1, to+1)
			}
		}
	}
	if err := os.WriteFile("synthetic-mail.csv", out, 0o666); err != nil {
		log.Fatal(err)
	}
}
