package summary

import (
	"fmt"
	"slices"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Survey says how a trace was understood. It ends with the table to paste.
func Survey(s *result.Survey, _ Options) string {
	p := page{Options: Options{Verbose: true}}
	line := func(label, content string) {
		fmt.Fprintf(&p, "%-10s", label)
		p.wrap(content, 10, 10)
	}
	line("File", s.File+" ("+s.Form+")")
	line("Columns", s.Columns)
	rows := text.Counted(s.Rows, "message")
	if s.Skipped > 0 {
		rows += ", and " + text.Counted(s.Skipped, "bad row") + " skipped"
	}
	line("Rows", rows)
	line("Users", fmt.Sprintf("%s, of whom %s send and %s receive", text.Count(s.Users), text.Count(s.Senders), text.Count(s.Receivers)))
	line("Time", fmt.Sprintf("%s to %s, %s", s.First, s.Last, text.Span(s.Seconds)))
	var activity []float64
	for _, count := range s.Activity {
		activity = append(activity, float64(count))
	}
	fmt.Fprintf(&p, "%-10s|%s|\n", "Activity", bars(activity, slices.Max(activity)))
	if len(s.Gaps) == 0 {
		line("Gaps", "none is long")
	}
	for _, gap := range s.Gaps[:min(len(s.Gaps), 5)] {
		line("Gap", fmt.Sprintf("%s from %s, after %s", text.Span(gap.Seconds), gap.From, text.Counted(gap.RowsBefore, "message")))
	}
	if len(s.Gaps) > 5 {
		line("", fmt.Sprintf("and %d shorter ones", len(s.Gaps)-5))
	}
	p.warn(s.Notable())
	p.gap()
	if s.Guessed {
		p.say("# This leaves out what was guessed. Check the warnings, then add their keys.")
	}
	if s.Suggested.Start != "" || s.Suggested.Rounds > 0 {
		p.say("# This leaves out the few rows that a long gap parts from the others.")
	}
	if s.Suggested.Rounds > 0 {
		p.say("# Put rounds at the top of the file, above every [table].")
	}
	if s.Suggested.Senders < s.Senders {
		p.say("# Everyone sends, and the most active are attacked. Without targets, all are.")
	}
	if s.Receivers == 0 {
		p.say("# The file has no recipients, so add a [profiles] table too.")
	}
	return p.String() + s.Scenario.Document()
}
