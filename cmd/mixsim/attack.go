package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"mixsim/internal/config/attack"
	"mixsim/internal/config/scenario"
	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/machine"
	"mixsim/internal/run/observed"
	"mixsim/internal/store/outdir"
	"mixsim/internal/store/result"
	"mixsim/internal/view/report"
	"mixsim/internal/view/summary"
	"mixsim/internal/view/words"
)

const someDelay = `'{ kind = "geometric", mean = 3 }'`

func (a *app) attack() *cobra.Command {
	c := &cobra.Command{
		Use: "attack X Y --delay DELAY --out DIR", Args: cobra.ExactArgs(2),
		Short: "Estimate who writes to whom from counts that were observed elsewhere",
		Long: `Estimate who writes to whom from counts that were observed elsewhere. X has the
messages that enter and Y those that leave, as CSV, npy or npz, with a row for
each round and a column for each user, or as rows of round, user and count.`,
		Example: `  mixsim run example:trace --observations --out seen
  mixsim attack seen/X.csv seen/Y.csv --delay '{ kind = "long-term-sharp", mean = 3 }' --own-share 0 --out found`,
		RunE: func(c *cobra.Command, args []string) error {
			settings, badSettings := attackSettings(c, args)
			kinds, badKinds := chosenEstimators(c)
			var noFolder error
			if a.out == "" {
				noFolder = flagFault("--out", "the estimates need a folder; add --out DIR")
			}
			if err := errors.Join(badSettings, badKinds, noFolder); err != nil {
				return err
			}
			job, err := observed.Prepare(settings, kinds, machine.Memory())
			if err != nil {
				return err
			}
			folder, err := outdir.Open(a.out, args...)
			if err != nil {
				return err
			}
			defer folder.Close()
			if err := folder.Claim(a.force, ""); err != nil {
				return err
			}
			document, err := job.Run(folder, words.Fill)
			if err != nil {
				return err
			}
			return a.showAttack(folder, document)
		},
	}
	c.Flags().String("delay", "", "the network's `DELAY`, as an inline table")
	c.Flags().String("round", "", "the length of a `ROUND`, such as 100ms, which lets --delay and --dummies have units")
	c.Flags().StringSlice("estimators", nil, "run these, as `A,B` (default all that fit the size)")
	c.Flags().String("own-share", "", "a sender and a receiver with one label are one person, who writes the share `S` to themself")
	c.Flags().String("real-share", "", "the `SHARE` of a sender's messages that are not dummies, or one for each sender with commas")
	c.Flags().String("dummies", "", "the mean number `N` of dummies that a receiver gets in a round or a rate such as 2/s, or one for each with commas")
	c.Flags().Bool("returns", false, "the senders' dummies loop back to them")
	c.Flags().Bool("cumulative", false, "the counts are running totals, or with =false they are not (default detected)")
	c.Flags().String("effort", "", "let likelihood and matching take `N` times as long, and so more of a long observation")
	c.Flags().StringVarP(&a.out, "out", "o", "", "write the estimates and the likely contacts to this `DIR`")
	c.Flags().BoolVar(&a.force, "force", false, "replace the results that --out already holds")
	c.MarkFlagDirname("out")
	choices(c, "estimators", attack.Others(nil, false))
	return c
}

func attackSettings(c *cobra.Command, files []string) (result.AttackSettings, error) {
	var faults []error
	written, _ := c.Flags().GetString("delay")
	delay, err := setting.ParseOverride("delay=" + written)
	if err != nil || delay.Value.Kind != setting.Table {
		faults = append(faults, flagFault("--delay", "%s is not an inline table; give the network's delay, such as %s", text.Quote(written), someDelay))
	}
	length, _ := c.Flags().GetString("round")
	round, err := units.ParseDuration(length)
	if err != nil && c.Flags().Changed("round") {
		faults = append(faults, flagFault("--round", "%s %v", text.Quote(length), err))
	}
	numbers := func(flag, want string, allowed func(float64) bool) (values []float64) {
		if !c.Flags().Changed(flag) {
			return nil
		}
		written, _ := c.Flags().GetString(flag)
		for word := range strings.SplitSeq(strings.Trim(written, "[]"), ",") {
			v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
			if rate, isRate := units.ParseRate(word); isRate && flag == "dummies" {
				if length == "" {
					faults = append(faults, flagFault("--"+flag, "%s needs a round's length; set --round, such as 1s, or give a bare number, which counts in rounds", text.Quote(word)))
					return nil
				}
				v, err = rate.In(round), nil
			}
			if err != nil || !allowed(v) {
				faults = append(faults, flagFault("--"+flag, "%s is not allowed; use a number %s", text.Quote(word), want))
				return nil
			}
			values = append(values, v)
		}
		return values
	}
	share := func(v float64) bool { return v >= 0 && v <= 1 }
	s := result.AttackSettings{X: files[0], Y: files[1], Delay: delay.Value, Round: length}
	s.RealShare = numbers("real-share", "from 0 to 1", share)
	s.Dummies = numbers("dummies", "from 0 to "+text.Count(scenario.MaxLoad), func(v float64) bool { return v >= 0 && v <= scenario.MaxLoad })
	if s.RealShare != nil && slices.Max(s.RealShare) == 0 {
		faults = append(faults, flagFault("--real-share", "this leaves no real message to attack; use a share above 0"))
	}
	if own := numbers("own-share", "from 0 to 1", share); len(own) > 1 {
		faults = append(faults, flagFault("--own-share", "this is a list; give one share for all, with a decimal point"))
	} else if len(own) == 1 {
		s.OwnShare = &own[0]
	}
	s.Returns, _ = c.Flags().GetBool("returns")
	if cumulative, _ := c.Flags().GetBool("cumulative"); c.Flags().Changed("cumulative") {
		s.Cumulative = &cumulative
	}
	if effort := numbers("effort", "above 0 and up to 1e6", func(v float64) bool { return v > 0 && v <= 1e6 }); len(effort) > 1 {
		faults = append(faults, flagFault("--effort", "this is a list; give one number, with a decimal point"))
	} else if len(effort) == 1 {
		s.Effort = effort[0]
	}
	return s, errors.Join(faults...)
}

// chosenEstimators is nil for the default.
func chosenEstimators(c *cobra.Command) ([]*attack.Kind, error) {
	if !c.Flags().Changed("estimators") {
		return nil, nil
	}
	names, _ := c.Flags().GetStringSlice("estimators")
	all := attack.Others(nil, false)
	if len(names) == 0 {
		return nil, flagFault("--estimators", "the list is empty; use any of %s", strings.Join(all, ", "))
	}
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
		if !slices.Contains(all, names[i]) {
			return nil, flagFault("--estimators", "%s is unknown; %s", text.Quote(name), fault.Choose(name, all))
		}
	}
	return attack.Named(names), nil
}

func (a *app) showAttack(f *outdir.Folder, document *result.Attack) error {
	words.Fill(document)
	err := a.saved(f.Dir, report.Attack(f.Dir, document))
	return errors.Join(err, show(a, document, func(d *result.Attack, o summary.Options) string {
		return summary.Attack(d, o) + "Contacts: " + text.Printable(f.Path(outdir.ContactsFile)) + "\n"
	}))
}

func (a *app) reopenAttack(f *outdir.Folder, file string) error {
	document, err := outdir.Read[result.Attack](f.Path(file))
	if err != nil {
		return err
	}
	return a.showAttack(f, document)
}
