package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"mixsim/internal/config/scenario"
	"mixsim/internal/view/summary"
)

func (a *app) examples() *cobra.Command {
	return &cobra.Command{
		Use: "examples [NAME]", Args: cobra.MaximumNArgs(1),
		Short: "List, or print, the built-in scenarios",
		Example: `  mixsim examples
  mixsim examples cascade > mine.toml`,
		ValidArgsFunction: cobra.FixedCompletions(exampleNames(""), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return show(a, new(scenario.Examples()), listExamples)
			}
			example, err := scenario.FindExample(args[0])
			if err != nil {
				return err
			}
			return show(a, &example, func(e *scenario.Example, _ summary.Options) string { return e.Text })
		},
	}
}

func listExamples(examples *[]scenario.Example, _ summary.Options) string {
	var b strings.Builder
	for _, e := range *examples {
		fmt.Fprintf(&b, "%-15s%s\n", e.Name, e.About)
	}
	return b.String()
}

// exampleNames lists completions.
func exampleNames(prefix string) []string {
	var names []string
	for _, e := range scenario.Examples() {
		names = append(names, cobra.CompletionWithDesc(prefix+e.Name, e.About))
	}
	return names
}
