package text

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Printable replaces the characters that would steer a terminal or break XML.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Short is Printable, cut to the given number of characters.
func Short(s string, most int) string {
	if r := []rune(s[:min(len(s), 4*most+4)]); len(r) > most {
		s = string(r[:most-1]) + "…"
	}
	return Printable(s)
}

// Quote shows a piece of input within a message.
func Quote[S string | []byte](s S) string {
	return strconv.Quote(Short(string(s[:min(len(s), 256)]), 60))
}

// List names the first few of some names.
func List(names []string, most int) string {
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, Short(name, 40))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}

// Count writes a whole number with commas.
func Count[N int | int64](n N) string {
	s := strconv.FormatInt(int64(n), 10)
	for at := len(s) - 3; at > 0 && s[at-1] != '-'; at -= 3 {
		s = s[:at] + "," + s[at:]
	}
	return s
}

// Counted is Count followed by a noun whose plural ends in s.
func Counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Number writes about four significant digits.
func Number(v float64) string {
	if size := math.Abs(v); size >= 999.95 && size < 1e9 {
		return Count(int64(math.Round(v)))
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// Percent writes a share with two or three significant digits.
func Percent(share float64) string {
	if share >= 0.0995 {
		return Number(math.Round(100*share)) + "%"
	}
	return strconv.FormatFloat(100*share, 'g', 2, 64) + "%"
}

// Compare orders labels so that "9" precedes "10".
func Compare(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

// Shell quotes a word for a POSIX shell, if it needs that.
func Shell(word string) string {
	if word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,:/=") == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// Rough writes about two significant digits, as suits an interval.
func Rough(v float64) string { return Number(Significant(v, 2)) }

// Significant rounds to so many digits.
func Significant(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return rounded
}
