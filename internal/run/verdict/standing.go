package verdict

import (
	"math"
	"math/bits"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"mixsim/internal/store/result"
)

// Standing is what a run is ranked by: a verdict, and what it takes to set that against another.
type Standing struct {
	verdict *result.Verdict
	measure result.Measure
	round   float64 // its seconds, or 0
	marks   []mark
	cut     bool // from a longer run

	// Under a common seed, the first trials of two runs pair up.
	seed, trials, senders int
	named, early          flags     // by case: whether it is exposed in the end, and when half are
	errors                []float64 // by trial
	errorHalf             float64   // of the error share's interval at jointLevel; infinite for one trial
}

// mark stands for all the figures at a point of the curve.
type mark struct {
	rounds  int
	figures uint64
}

// jointLevel is the quantile at which three two-sided intervals all hold with 95%, by Bonferroni.
const jointLevel = 1 - 0.05/(2*3)

// jointFactor widens a normal 95% interval to jointLevel.
var jointFactor = distuv.UnitNormal.Quantile(jointLevel) / Z95

// MeasureOf says how a run was measured, for a verdict of it.
func MeasureOf(r *result.Run, v *result.Verdict) result.Measure {
	return result.Measure{
		LeftOut: strings.Join(v.LeftOut, " "), Links: v.Saw == result.EveryLink, Gateways: r.WatchesGateways(), Targets: r.Targets,
		InRounds: slices.Contains(v.Overlooked, result.ExactTimes), Round: ExtentOf(r).Round, PacketsApart: r.PacketsApart,
	}
}

// StandingOf takes a run with one of its verdicts.
func StandingOf(r *result.Run, v *result.Verdict) Standing {
	s := Standing{
		verdict: v, measure: MeasureOf(r, v), round: ExtentOf(r).Round, seed: r.Seed, trials: r.Trials, senders: len(r.Rates),
		errors: r.MSE.ByTrial[v.Adversary], errorHalf: math.Inf(1),
	}
	if v.ErrorShareCI95 != nil {
		student := distuv.StudentsT{Sigma: 1, Nu: float64(max(1, r.Trials-1))}
		s.errorHalf = *v.ErrorShareCI95 * student.Quantile(jointLevel) / student.Quantile(0.975)
	}
	estimators := r.Estimators()
	for _, p := range r.Convergence {
		if p.Interpolated == nil { // or its figures would depend on the rounds to come
			s.marks = append(s.marks, markOf(p, estimators, v.LeftOut))
		}
	}
	s.named = exposedBy(r, v.Namer, len(r.Convergence)-1)
	if half := v.HalfExposedRounds; half != nil {
		s.early = exposedBy(r, v.Quickest, pointFrom(r.Convergence, *half))
	}
	return s
}

func markOf(p result.Point, estimators, leftOut []string) mark {
	const prime = 1099511628211 // FNV's
	m := mark{rounds: p.Rounds}
	for _, name := range estimators {
		if !slices.Contains(leftOut, name) {
			m.figures = (m.figures ^ math.Float64bits(p.Empirical[name])) * prime
			m.figures = (m.figures ^ math.Float64bits(p.TopContact[name])) * prime
		}
	}
	return m
}

// identical reports whether two curves agree in every digit: at their ends, or else,
// since one may have been cut, at the last point that they share before.
func (s *Standing) identical(other *Standing) bool {
	if len(s.marks) == 0 || len(other.marks) == 0 || s.round != other.round {
		return false
	}
	if s.marks[len(s.marks)-1] == other.marks[len(other.marks)-1] {
		// The same trials can still be solved at other points.
		return s.cut || other.cut || s.logTime(false).value == other.logTime(false).value
	}
	for _, m := range slices.Backward(s.marks[:len(s.marks)-1]) {
		if k := slices.IndexFunc(other.marks, func(o mark) bool { return o.rounds == m.rounds }); k >= 0 {
			return (s.cut || other.cut) && other.marks[k] == m
		}
	}
	return false
}

// flags has a bit for each active sender in each of the first trials.
type flags struct {
	words []uint64
	n     int
}

func exposedBy(r *result.Run, estimator string, point int) (f flags) {
	for _, trial := range r.Exposure.FromPoint[estimator] {
		for i, from := range trial[:min(len(trial), len(r.Rates))] {
			if r.Rates[i] == 0 {
				continue
			}
			if f.n%64 == 0 {
				f.words = append(f.words, 0)
			}
			if int(from) <= point {
				f.words[f.n/64] |= 1 << (f.n % 64)
			}
			f.n++
		}
	}
	return f
}

// correlation is that of the cases that both have. As Agresti and Min (2005) advise, each of
// the four outcomes gets half a case more, so that a few cases never agree for certain.
func (f flags) correlation(other flags) float64 {
	n := min(f.n, other.n)
	a, b, both := 1.0, 1.0, 0.5
	for k := range (n + 63) / 64 {
		mask := ^uint64(0) >> max(0, 64*(k+1)-n)
		x, y := f.words[k]&mask, other.words[k]&mask
		a += float64(bits.OnesCount64(x))
		b += float64(bits.OnesCount64(y))
		both += float64(bits.OnesCount64(x & y))
	}
	all := float64(n + 2)
	return (both*all - a*b) / math.Sqrt(a*(all-a)*b*(all-b))
}
