package tune

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"mixsim/internal/config/setting"
	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/input/units"
	"mixsim/internal/store/result"
)

// ParseGoal reads FIELD<=VALUE or FIELD>=VALUE. The value may be a percentage,
// or for a field in seconds a time.
func ParseGoal(written string) (result.Goal, error) {
	field, bound, atMost := strings.Cut(written, "<=")
	if !atMost {
		field, bound, _ = strings.Cut(written, ">=")
	}
	g := result.Goal{Field: strings.TrimSpace(field), AtMost: atMost}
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

// reading is a figure at one value.
type reading struct {
	figure      float64 // +Inf for a time past the end of the run
	least, most float64 // as chance allows
	noisy       bool    // more trials would narrow that, or give a range at all
}

func meets(g result.Goal, figure float64) bool {
	return figure == g.Bound || figure < g.Bound == g.AtMost
}

// clear reports whether chance leaves the figure on one side of the bound.
func (r reading) clear(g result.Goal) bool { return meets(g, r.least) == meets(g, r.most) }

// read takes the goal's figure off a point, with the range that the result gives it.
func read(g result.Goal, p result.GridPoint) (reading, error) {
	if unit, ok := strings.CutPrefix(g.Field, "verdict.half_exposed_"); ok && (unit == "rounds" || unit == "seconds" && p.Figure("round_seconds") != nil) {
		return readTime(g, p, unit == "seconds")
	}
	figure := p.Figure(g.Field)
	if figure == nil {
		return reading{}, missing(g, p)
	}
	r := reading{figure: *figure, least: *figure, most: *figure}
	for _, field := range []string{g.Field + "_margin", g.Field + "_ci95", strings.Replace(g.Field, ".empirical.", ".ci95.", 1)} {
		if half := p.Figure(field); half != nil && field != g.Field {
			return reading{*figure, *figure - *half, *figure + *half, true}, nil
		}
	}
	// These have an interval only from two trials on.
	if g.Field == "verdict.error_share" || strings.HasPrefix(g.Field, "mse.empirical.") {
		r = reading{*figure, *figure / 1.5, *figure * 1.5, true}
	}
	return r, nil
}

func readTime(g result.Goal, p result.GridPoint, inSeconds bool) (reading, error) {
	round := 1.0
	if inSeconds {
		round = *p.Figure("round_seconds")
	}
	time := func(rounds *int) float64 {
		if rounds == nil {
			return math.Inf(1)
		}
		return round * float64(*rounds)
	}
	if observed := round * *p.Figure("rounds"); g.Bound > observed && p.Verdict.HalfExposedRounds == nil {
		return reading{}, fault.New("", "--goal", "the run ends after %s, so it cannot show a time of %s; set a longer duration or more rounds", text.Number(observed), text.Number(g.Bound))
	}
	return reading{time(p.Verdict.HalfExposedRounds), time(&p.Verdict.HalfExposedLeast), time(p.Verdict.HalfExposedMost), true}, nil
}

func missing(g result.Goal, p result.GridPoint) error {
	var fields []string
	for _, f := range p.Scalars.Fields {
		if f.Value.Number() {
			fields = append(fields, f.Key)
		}
	}
	fix := "use a column of sweep.csv, such as verdict.top_contact"
	if slices.ContainsFunc(p.Scalars.Fields, func(f setting.Field) bool { return f.Key == g.Field }) {
		fix = "it does not apply here, so choose another field or range"
	} else if near := fault.Nearest(g.Field, fields); near != "" {
		fix = "did you mean " + near + "?"
	}
	return fault.New("", "--goal", "the result at %s has no number for %s; %s", p.Values.Label(), text.Quote(g.Field), fix)
}
