package words

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mixsim/internal/input/text"
	"mixsim/internal/store/result"
)

// Finding says what the adversary learnt.
func Finding(r *result.Run) string {
	best, blind, top := r.MSE.Empirical[r.Strongest], r.MSE.Blind, r.Exposure.TopContact
	who := "The strongest adversary, " + r.Strongest + ","
	if len(r.MSE.Empirical) == 1 {
		who = "The only adversary run, " + r.Strongest + ","
	}
	contacts := fmt.Sprintf("names the top contact of %s of the senders (blind: %s)", text.Percent(top[r.Strongest]), text.Percent(top["blind"]))
	var finding string
	switch {
	case blind < 1e-20:
		return fmt.Sprintf("Everyone writes to all receivers alike, so a blind guess is exact and there is nothing to learn. %s has an error of %s.", who, text.Number(best))
	case best >= blind:
		finding = fmt.Sprintf("%s does no better than a blind guess: its error is %s against %s. It %s.", who, text.Number(best), text.Number(blind), contacts)
	case best < 1e-12*blind:
		finding = fmt.Sprintf("%s learnt every profile exactly; a blind guess has an error of %s.", who, text.Number(blind))
	default:
		finding = fmt.Sprintf("%s cuts the error of a blind guess from %s to %s, or %s of it, and %s.", who, text.Number(blind), text.Number(best), text.Percent(best/blind), contacts)
	}
	if _, ran := r.MSE.Empirical["constrained"]; !ran && best >= 1e-12*blind {
		finding += " The constrained adversary, which was not run, may learn more."
	}
	return finding
}

// Errors sets each adversary beside the blind guess, the strongest first.
func Errors(r *result.Run) Table {
	t := Table{{"Adversary", "error", "of blind", "top contacts named"}}
	names := r.Estimators()
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(r.MSE.Empirical[a], r.MSE.Empirical[b]) })
	for _, name := range names {
		share := show(nil)
		if r.MSE.Blind >= 1e-20 {
			share = text.Percent(r.MSE.Empirical[name] / r.MSE.Blind)
		}
		t = append(t, []string{name, Error(r.MSE, name), share, text.Percent(r.Exposure.TopContact[name])})
	}
	return append(t, []string{"blind guess", text.Number(r.MSE.Blind), "100%", text.Percent(r.Exposure.TopContact["blind"])})
}

// theory gives the formulas' figures, or "" if there is none.
func theory(t result.Theory) string {
	var parts []string
	for i, v := range []*float64{t.Exact, t.Asymptotic, t.ClosedForm} {
		if v != nil {
			parts = append(parts, []string{"exact ", "asymptotic ", "closed form "}[i]+show(v))
		}
	}
	if parts == nil {
		return ""
	}
	return "Theory for lsda: " + strings.Join(parts, ", ") + "."
}

// Facts are the figures that need no table, a sentence each.
func Facts(r *result.Run) []string {
	facts := []string{theory(r.MSE.Theory)}
	if r.Entropy.Message != nil && r.Entropy.Sender != nil {
		facts = append(facts, fmt.Sprintf("A message's origin has %.2f bits of entropy among messages, %.2f among senders.", *r.Entropy.Message, *r.Entropy.Sender))
	}
	return slices.DeleteFunc(append(facts, Overhead(r.Cover)), func(s string) bool { return s == "" })
}

// Overhead gives the overhead, or "" without cover traffic.
func Overhead(c *result.Cover) string {
	if c == nil {
		return ""
	}
	return fmt.Sprintf("Dummies add %s to the real traffic.", text.Percent(c.Overhead))
}
