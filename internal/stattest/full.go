package stattest

import (
	"os"
	"testing"
)

// FullSwitch is the one variable that CI sets.
const FullSwitch = "MIXSIM_NO_SKIP"

// Full reports whether tests run at their full size, and none may skip.
func Full() bool { return os.Getenv(FullSwitch) != "" }

// Slow skips a test unless Full.
func Slow(t testing.TB) {
	t.Helper()
	if !Full() {
		t.Skipf("this test is slow; set %s=1, as CI does", FullSwitch)
	}
}

// Cases returns all of a test's cases if Full, and else only the first few.
func Cases[T any](few int, all []T) []T {
	if Full() {
		return all
	}
	return all[:few]
}

// Need skips a test that lacks something, or fails it if Full.
func Need(t testing.TB, what string, missing error) {
	t.Helper()
	if missing != nil && Full() {
		t.Fatalf("this test needs %s: %v", what, missing)
	} else if missing != nil {
		t.Skipf("this test needs %s: %v", what, missing)
	}
}
