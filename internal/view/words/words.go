// Package words puts stored results into sentences and tables, for the
// terminal and the reports alike.
package words

import (
	"fmt"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Table is text in rows, the first of which is the header.
type Table [][]string

// show writes a figure, or a dash where it does not apply.
func show(v *float64) string {
	if v == nil {
		return "–"
	}
	return text.Number(*v)
}

// showDistance is show for a total variation, whose last digits are the cut tail.
func showDistance(v *float64) string {
	if v != nil && *v < 1e-11 {
		return "0"
	}
	return show(v)
}

// Error writes an estimator's error with its interval, or a dash.
func Error(m result.MSE, estimator string) string {
	mean, ran := m.Empirical[estimator]
	if !ran {
		return show(nil)
	}
	if half, ok := m.CI95[estimator]; ok {
		return figure(mean, &half)
	}
	return text.Number(mean)
}

// Extent says how large the experiment is. Unless it is whole, it leaves out what a newcomer need not know.
func Extent(s *result.Setup, whole bool) string {
	senders := text.Counted(s.Senders, "sender")
	if s.Targets > 0 {
		senders = text.Counted(s.Targets, "target") + " among " + senders
	}
	time := Clock{s.RoundSeconds}.Time(float64(s.Rounds))
	if whole {
		time = Clock{s.RoundSeconds}.Extent(s.Rounds)
	}
	return strings.Join([]string{
		senders, text.Counted(s.Receivers, "receiver"), time,
		text.Counted(s.Trials, "trial"), fmt.Sprint("seed ", s.Seed),
	}, ", ")
}
