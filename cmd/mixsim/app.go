package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/disk"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/run/model"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/summary"
	"mixsim/internal/view/words"
)

// app holds the flags that commands share, and what they make of them.
type app struct {
	stdout, stderr io.Writer
	log            *zap.Logger
	cache          model.Cache
	started        bool   // the command line was understood
	afterInterrupt string // how to go on
	reported       string // the path of the report, once it is written

	verbose, json, force bool
	threads              int
	set                  []string
	seed, out            string
	every                time.Duration
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use: "mixsim", Version: result.Version, SilenceErrors: true, SilenceUsage: true,
		Short: "Simulate a mix network, and measure what an eavesdropper learns",
		Example: `  mixsim run example:trace --out results
  mixsim examples
  mixsim design --kind long-term-sharp --mean 3`,
		PersistentPreRunE: func(*cobra.Command, []string) error { return a.start() },
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate("mixsim {{.Version}}\n")
	// Cobra puts the examples before the flags, where they scroll away.
	const examples = "{{if .HasExample}}\n\nExamples:\n{{.Example}}{{end}}"
	root.SetUsageTemplate(strings.TrimSuffix(strings.Replace(root.UsageTemplate(), examples, "", 1), "\n") + examples + "\n")
	root.PersistentFlags().BoolVarP(&a.verbose, "verbose", "v", false, "show every figure, and log each step on standard error")
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print the result as JSON")
	root.PersistentFlags().IntVar(&a.threads, "threads", 0, "use at most `N` cores, which changes no result (default all)")
	root.AddCommand(a.run(), a.attack(), a.check(), a.design(), a.compare(), a.sweep(), a.tune(), a.sweepTask(), a.report(), a.trace(), a.examples())
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, c := range root.Commands() {
		c.Args = sayingWhatToType(c.Args)
		switch c.Name() {
		case "help":
			c.Example = "  mixsim help run"
		case "completion":
			c.Example = "  source <(mixsim completion bash)"
			for _, shell := range c.Commands() {
				shell.Example = fmt.Sprintf("  mixsim completion %[1]s > mixsim.%[1]s", shell.Name())
			}
		}
	}
	return root
}

// sayingWhatToType answers a command that lacks its files with its first example.
func sayingWhatToType(check cobra.PositionalArgs) cobra.PositionalArgs {
	if check == nil {
		return nil
	}
	return func(c *cobra.Command, args []string) error {
		err := check(c, args)
		if err == nil || len(args) > 0 {
			return err
		}
		_, wanted, _ := strings.Cut(c.Use, " ")
		examples := strings.Split(c.Example, "\n")
		first := max(0, slices.IndexFunc(examples, func(line string) bool { return strings.Contains(line, "mixsim "+c.Name()) }))
		advice := fmt.Sprintf("%s needs %s. Type, for example:\n%s", c.Name(), wanted, examples[first])
		if strings.Contains(examples[first], text.Example) {
			advice += "\n`mixsim examples` lists the built-in scenarios, which stand for a file as example:NAME."
		}
		return errors.New(advice)
	}
}

func (a *app) start() error {
	a.started = true
	level, config := zap.InfoLevel, zap.NewDevelopmentEncoderConfig()
	if a.verbose {
		level = zap.DebugLevel
	}
	config.EncodeTime = zapcore.TimeEncoderOfLayout(time.TimeOnly)
	a.log = zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(config), zapcore.Lock(zapcore.AddSync(a.stderr)), level))
	switch {
	case a.threads < 0:
		return flagFault("--threads", "%d is not allowed; use 1 or more", a.threads)
	case a.threads > 0:
		runtime.GOMAXPROCS(min(a.threads, 1024))
	}
	return nil
}

func flagFault(flag, format string, args ...any) error { return fault.New("", flag, format, args...) }

// scenarioFlags adds the flags of a command that reads scenarios.
func (a *app) scenarioFlags(c *cobra.Command, out string) {
	c.Flags().StringArrayVar(&a.set, "set", nil, "override a dotted key, as `KEY=VALUE` (repeats)")
	c.Flags().StringVar(&a.seed, "seed", "", "short for --set seed=`N`")
	c.Flags().StringVarP(&a.out, "out", "o", "", "write "+out+" to this `DIR`")
	c.Flags().BoolVar(&a.force, "force", false, "replace the results that --out already holds")
	c.MarkFlagDirname("out")
	c.ValidArgsFunction = func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(typed) < 2 || !strings.HasPrefix(typed, text.Example) && !strings.HasPrefix(text.Example, typed) {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return exampleNames(text.Example), cobra.ShellCompDirectiveDefault
	}
}

func (a *app) checkpointFlag(c *cobra.Command) {
	c.Flags().DurationVar(&a.every, "checkpoint-every", time.Minute, "the time between checkpoints")
	c.PreRunE = func(*cobra.Command, []string) error {
		if a.every <= 0 {
			return flagFault("--checkpoint-every", "%v is not allowed; use a time above 0, such as 60s", a.every)
		}
		return nil
	}
}

func choices(c *cobra.Command, flag string, options []string) {
	c.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(options, cobra.ShellCompDirectiveNoFileComp))
}

// parseAll reads the values of a repeated flag.
func parseAll(flag string, written []string, parse func(string) (setting.Field, error)) (fields []setting.Field, faults error) {
	for _, w := range written {
		field, err := parse(w)
		fields = append(fields, field)
		if err != nil {
			faults = errors.Join(faults, flagFault(flag+" "+text.Short(w, 60), "%v", err))
		}
	}
	return fields, faults
}

func (a *app) overrides() ([]setting.Field, error) {
	if a.seed == "" {
		return parseAll("--set", a.set, setting.ParseOverride)
	}
	return parseAll("--set", append(a.set[:len(a.set):len(a.set)], "seed="+a.seed), setting.ParseOverride)
}

// open reads a scenario file with the overrides.
func (a *app) open(path string) (scenario.File, error) {
	overrides, err := a.overrides()
	file, unreadable := scenario.Open(path)
	if err := errors.Join(err, unreadable); err != nil {
		return file, err
	}
	return file.With(overrides...)
}

func (a *app) build(path string) (*model.Model, error) {
	file, err := a.open(path)
	if err != nil {
		return nil, err
	}
	s, err := file.Check()
	if err != nil {
		return nil, err
	}
	m, err := model.Build(s, &a.cache)
	if err == nil {
		a.log.Debug("built the model", zap.String("name", m.Name), zap.Int("nodes", len(m.Net.Graph.Nodes)), zap.Float64("megabytes", m.Memory/1e6))
	}
	return m, err
}

// summariser writes a document for the terminal.
type summariser[T any] = func(*T, summary.Options) string

// show prints a result in the form that was asked for.
func show[T any](a *app, document *T, summarise summariser[T]) error {
	words.Fill(document)
	if a.json {
		return disk.EncodeJSON(a.stdout, document)
	}
	return a.print(summarise(document, summary.Options{Verbose: a.verbose, Report: a.reported}))
}

func (a *app) print(s string) error {
	_, err := io.WriteString(a.stdout, s)
	return err
}

// keep saves a document about a model, with its report, if there is an --out.
func keep[T any](a *app, m *model.Model, file string, document *T, draw func(string, *T) error) error {
	if a.out == "" {
		return nil
	}
	f, err := outdir.Open(a.out, m.DataFiles()...)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := f.Claim(a.force, ""); err != nil {
		return err
	}
	if err := f.SaveScenario(m.SavedIn(f.Dir).Document()); err != nil {
		return err
	}
	words.Fill(document)
	return a.saved(f.Dir, outdir.Save(f, file, document, draw))
}

// saved lets the summary point to a folder's report, unless writing that gave an error, which it returns.
func (a *app) saved(dir string, err error) error {
	if err == nil {
		a.reported = filepath.Join(dir, "report.html")
	}
	return err
}
