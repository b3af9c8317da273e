package main

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/input/table"
	"mixsim/internal/input/trace"
	"mixsim/internal/store/result"
	"mixsim/internal/view/summary"
)

func (a *app) trace() *cobra.Command {
	c := &cobra.Command{
		Use: "trace FILE", Args: cobra.ExactArgs(1),
		Short: "Show how a trace is understood, with a [traffic] table to paste",
		Long: `Show how a trace is understood, with a [traffic] table to paste. Where the file
is ambiguous, --set takes the keys that settle it: columns, separator,
receiver_separator, time_unit, date_order and skip_bad_rows.`,
		Example: `  mixsim trace example:synthetic-mail.csv
  mixsim trace example:synthetic-mail.csv --set columns.sender=to --set columns.receiver=from`,
		RunE: func(_ *cobra.Command, args []string) error {
			overrides, err := a.overrides()
			if err != nil {
				return err
			}
			for i, o := range overrides {
				overrides[i].Key = "traffic." + strings.TrimPrefix(o.Key, "traffic.")
			}
			file, err := scenario.File{}.With(overrides...)
			options, faults := file.TraceOptions()
			if err := errors.Join(append(faults, err)...); err != nil {
				return err
			}
			t, err := trace.Load(args[0], options)
			if err != nil {
				return err
			}
			return show(a, survey(t), summary.Survey)
		},
	}
	c.Flags().StringArrayVar(&a.set, "set", nil, "say how to read the file, as `KEY=VALUE` (repeats)")
	return c
}

func survey(t *trace.Trace) *result.Survey {
	s := t.Survey()
	doc := &result.Survey{
		Format: result.Format, File: t.Path, Form: t.Form, Columns: t.Layout, Guessed: t.Guessed,
		Rows: s.Rows, Skipped: s.Skipped, Users: s.Users, Senders: s.Senders, Receivers: s.Receivers,
		First: s.First, Last: s.Last, Seconds: s.Seconds, Gaps: []result.Gap{}, Activity: s.Activity,
		Suggested: result.Suggestion(s.Suggested), Scenario: suggestScenario(t, s.Suggested),
	}
	doc.Notes.AddInput(t.Warnings)
	for _, gap := range s.Gaps {
		doc.Gaps = append(doc.Gaps, result.Gap(gap))
	}
	return doc
}

// suggestScenario states all that is beyond doubt. A guess stays one, and a run warns of it.
func suggestScenario(t *trace.Trace, s trace.Suggestion) setting.Value {
	var columns, doc setting.Value
	for role, column := range t.Understood.Columns {
		if column.Name != "" {
			columns = columns.With(trace.Roles[role], setting.OfText(column.Name))
		} else if column.Position > 0 {
			columns = columns.With(trace.Roles[role], setting.OfInt(column.Position))
		}
	}
	traffic := setting.Value{}
	for pair := range slices.Chunk([]string{
		"kind", "trace", "file", filepath.ToSlash(t.Path), "round", s.Round, "start", s.Start, "time_unit", t.Understood.TimeUnit, "date_order", t.Understood.DateOrder,
		"receiver_separator", t.Understood.ReceiverSeparator,
	}, 2) {
		if pair[1] != "" {
			traffic = traffic.With(pair[0], setting.OfText(pair[1]))
		}
	}
	if len(columns.Fields) > 0 {
		traffic = traffic.With("columns", columns)
	}
	if o := t.Understood; o.Separator != 0 {
		traffic = traffic.With("separator", setting.OfText(table.SeparatorName(o.Separator)))
	}
	if t.Understood.SkipBadRows {
		traffic = traffic.With("skip_bad_rows", setting.Value{Kind: setting.Bool, Int: 1})
	}
	if s.Rounds > 0 {
		doc = doc.With("rounds", setting.OfInt(s.Rounds))
	}
	return doc.With("traffic", traffic).With("adversary", setting.Value{}.With("targets", setting.OfInt(s.Senders)))
}
