package observed

import (
	"cmp"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"mixsim/internal/input/table"
	"mixsim/internal/num/kernel"
	"mixsim/internal/store/result"
)

const (
	mostContacts = 5
	mostBusiest  = 10
	tie          = 1e-9 // probabilities this near count as equal
)

type contact struct {
	receiver int
	p        float64
}

// contacts has the largest entries of each row of an estimate, in falling order.
type contacts [][]contact

func likeliest(p mat.Matrix) contacts {
	n, m := p.Dims()
	all, row := make(contacts, n), make([]float64, m)
	for i := range all {
		var top []contact
		for receiver, v := range kernel.ReadRow(row, i, p) {
			at := len(top)
			for at > 0 && top[at-1].p < v {
				at--
			}
			if v > tie && at < mostContacts {
				top = slices.Insert(top, at, contact{receiver, v})
				top = top[:min(len(top), mostContacts)]
			}
		}
		all[i] = top
	}
	return all
}

// writeContacts leaves out silent senders, whose estimates are mere priors.
func (j *Job) writeContacts(to io.Writer, lists []contacts) error {
	w := table.Writer{W: to}
	w.Text("sender", "estimator", "rank", "receiver", "p").End()
	for i, sender := range j.x.Labels {
		if j.x.Totals[i] == 0 {
			continue
		}
		for k, kind := range j.kinds {
			for rank, c := range lists[k][i] {
				w.Text(sender, kind.Name).Int(int64(rank + 1)).Text(j.y.Labels[c.receiver]).Floats(c.p).End()
			}
		}
	}
	return w.Err
}

func (j *Job) busiest(list contacts) []result.Guess {
	var guesses []result.Guess
	for i, top := range list {
		g := result.Guess{Sender: j.x.Labels[i], Sent: j.x.Totals[i]}
		if len(top) > 0 {
			g.P = top[0].p
		}
		if len(top) == 1 || len(top) > 1 && top[0].p-top[1].p > tie {
			g.Contact = j.y.Labels[top[0].receiver]
		}
		if g.Sent > 0 && (g.Sender != result.Crowd || g.Sent == j.x.Messages) { // the crowd is no person
			guesses = append(guesses, g)
		}
	}
	slices.SortStableFunc(guesses, func(a, b result.Guess) int { return cmp.Compare(b.Sent, a.Sent) })
	return guesses[:min(len(guesses), mostBusiest)]
}
