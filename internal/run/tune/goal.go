package tune

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"mixsim/internal/config/attack"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/run/verdict"
	"mixsim/internal/store/result"
)

// ParseGoal reads FIELD<=VALUE or FIELD>=VALUE. The value may be a percentage,
// or for a field in seconds a time.
func ParseGoal(written string) (result.Goal, error) {
	field, bound, atMost := strings.Cut(written, "<=")
	if !atMost {
		field, bound, _ = strings.Cut(written, ">=")
	}
	g := result.Goal{Field: strings.TrimSpace(field), AtMost: atMost, Written: strings.TrimSpace(written)}
	if err := checkField(g.Field); err != nil && bound != "" {
		return g, err
	}
	bound, percent := strings.CutSuffix(strings.TrimSpace(bound), "%")
	if length, isTime := units.ParseLength(bound); isTime && bound != "" && !percent {
		if !strings.Contains(g.Field, "seconds") {
			return g, fault.New("", "--goal", "%s is not in seconds, so it takes no time; give a number, or use a field such as verdict.half_exposed_seconds", text.Quote(g.Field))
		}
		g.Bound = length.Seconds()
		return g, nil
	}
	var err error
	g.Bound, err = strconv.ParseFloat(bound, 64)
	if err != nil || g.Field == "" || math.IsNaN(g.Bound) || math.IsInf(g.Bound, 0) {
		return g, fault.New("", "--goal", "%s is not a goal; write FIELD<=VALUE or FIELD>=VALUE in quotes, such as 'verdict.top_contact<=10%%'", text.Quote(written))
	}
	if percent {
		g.Bound /= 100
	}
	return g, nil
}

// checkField refuses a name that no result has, before anything runs.
func checkField(field string) error {
	const mostOffered = 3
	known := result.Fields(append(attack.Names(attack.Kinds), "blind"))
	if field == "" || slices.Contains(known, field) || strings.HasPrefix(field, "counts.") {
		return nil
	}
	// A part of a name counts as near to it, and a shorter name as nearer.
	distance := func(name string) int {
		typed := strings.ToLower(field[:min(len(field), 100)])
		if strings.Contains(name, typed) {
			return strings.Count(name, ".") - len(typed)
		}
		return levenshtein.ComputeDistance(typed, name)
	}
	slices.SortStableFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	return fault.New("", "--goal", "a result has no field %s; the nearest are %s", text.Quote(field), strings.Join(known[:mostOffered], ", "))
}

// reading is a figure at one value.
type reading struct {
	figure      float64 // +Inf for a time past the end of the run
	least, most float64 // as chance allows
	skewed      bool    // that range is not symmetric
}

func meets(g result.Goal, figure float64) bool {
	return figure == g.Bound || figure < g.Bound == g.AtMost
}

// clear reports whether chance leaves the figure on one side of the bound.
func (r reading) clear(g result.Goal) bool { return meets(g, r.least) == meets(g, r.most) }

// ofAdversary reports whether a goal is about what the estimators learn.
func ofAdversary(g result.Goal) bool {
	table, _, _ := strings.Cut(g.Field, ".")
	return slices.Contains([]string{"verdict", "exposure", "mse", "entropy"}, table) && !g.OfBound()
}

// read takes the goal's figure off a point, with the range that the result gives it.
func read(g result.Goal, p result.GridPoint) (reading, error) {
	if r, isTime := readTime(g.Field, p); isTime {
		if r.figure > r.observed && g.Bound > r.observed {
			const advice = "the run ends after %s, so it cannot show a time of %s; set a longer duration or more rounds"
			return reading{}, fault.New("", "--goal", advice, text.Number(r.observed), text.Number(g.Bound))
		}
		return r.reading, nil
	}
	figure := p.Figure(g.Field)
	if figure == nil {
		return reading{}, missing(g, p)
	}
	within := func(half float64) reading {
		return reading{figure: *figure, least: *figure - half, most: *figure + half}
	}
	for _, field := range []string{g.Field + "_margin", g.Field + "_ci95", strings.Replace(g.Field, ".empirical.", ".ci95.", 1)} {
		if half := p.Figure(field); half != nil && field != g.Field {
			return within(*half), nil
		}
	}
	switch {
	case strings.HasPrefix(g.Field, "exposure.top_contact.") && !strings.HasSuffix(g.Field, ".blind"):
		return within(verdict.Margin(p.Cases, *figure)), nil
	case g.Field == "verdict.error_share" || strings.HasPrefix(g.Field, "mse.empirical."):
		const guess = 1.5 // these have an interval only from two trials on
		return reading{figure: *figure, least: *figure / guess, most: *figure * guess}, nil
	}
	return within(0), nil
}

// timeReading is a time to exposure, with the most that the run could show.
type timeReading struct {
	reading
	observed float64
}

// readTime reports whether a field is a time to exposure that the point has.
func readTime(field string, p result.GridPoint) (_ timeReading, ok bool) {
	unit := 1.0
	if stem, inSeconds := strings.CutSuffix(field, "seconds"); inSeconds && p.Figure("round_seconds") != nil {
		field, unit = stem+"rounds", *p.Figure("round_seconds")
	}
	timed := func(figure *int, least int, most *int, observed float64) timeReading {
		orNever := func(count *int) float64 {
			if count == nil {
				return math.Inf(1)
			}
			return unit * float64(*count)
		}
		return timeReading{reading{orNever(figure), orNever(&least), orNever(most), true}, unit * observed}
	}
	v := p.Verdict
	switch {
	case field == "verdict.half_exposed_rounds":
		return timed(v.HalfExposedRounds, v.HalfExposedLeast, v.HalfExposedMost, *p.Figure("rounds")), true
	case field == "verdict.bound.half_exposed_rounds" && v != nil && v.Bound != nil:
		if proved := v.Bound.HalfExposedRounds; float64(proved) < *p.Figure("rounds") {
			return timed(&proved, proved, &proved, *p.Figure("rounds")), true
		}
		return timed(nil, v.Bound.HalfExposedRounds, nil, *p.Figure("rounds")), true
	case v == nil || v.SinceFirst == nil:
	case field == "verdict.since_first_message.rounds":
		return timed(v.SinceFirst.Rounds, v.SinceFirst.LeastRounds, v.SinceFirst.MostRounds, *p.Figure("rounds")), true
	case field == "verdict.since_first_message.messages":
		return timed(v.SinceFirst.Messages, v.SinceFirst.LeastMessages, v.SinceFirst.MostMessages, math.Inf(1)), true
	}
	return timeReading{}, false
}

func missing(g result.Goal, p result.GridPoint) error {
	fix := "it does not apply here, so choose another field or range"
	if g.OfBound() && p.Figure("verdict.bound.top_contact") == nil {
		fix = "this scenario has no bound; `mixsim check` with --set adversary.bound=true says why"
	}
	return fault.New("", "--goal", "the result at %s has no number for %s; %s", p.Values.Label(), text.Quote(g.Field), fix)
}
