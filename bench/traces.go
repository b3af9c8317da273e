//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"mixsim/internal/num/rng"
)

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
			if err := writeRows(filepath.Join(scratch, fmt.Sprintf(name, millions)), millions*1_000_000, writeRow); err != nil {
				return err
			}
		}
	}
	return nil
}

// writePopulations makes traces of ten messages a minute among 25,000 users,
// whose activity has a heavy tail and who each have ten Zipf friends.
func writePopulations(scratch string) error {
	const users, messages = 25_000, 500_000
	activity, friends := make([]float64, users), make([]float64, 10)
	for i := range activity {
		activity[i] = math.Pow(float64(i+1), -0.8)
	}
	for f := range friends {
		friends[f] = 1 / float64(f+1)
	}
	who, whom := rng.NewAlias(activity), rng.NewAlias(friends)
	for _, times := range []int{1, 10} {
		err := writeRows(filepath.Join(scratch, fmt.Sprintf("population-%d.txt", times)), times*messages, func(w *bufio.Writer, r *rand.Rand) {
			sender := who.Draw(r.Uint64())
			receiver := rng.Derive(uint64(sender), "friend", int(whom.Draw(r.Uint64()))) % users
			fmt.Fprintln(w, sender, receiver, 1_700_000_000+r.IntN(6*times*messages))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// writeRows leaves a file that is already there.
func writeRows(path string, rows int, writeRow func(*bufio.Writer, *rand.Rand)) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, os.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	w, r := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 0))
	for range rows {
		writeRow(w, r)
	}
	return errors.Join(w.Flush(), f.Close())
}
