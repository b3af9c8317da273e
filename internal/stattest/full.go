package stattest

import (
	"os"
	"testing"
)

// fullSwitch is the one variable that CI sets.
const fullSwitch = "MIXSIM_NO_SKIP"

// Full reports whether tests run at their full size, and none may skip.
func Full() bool { return os.Getenv(fullSwitch) != "" }

// Slow skips a test unless Full.
func Slow(t testing.TB) {
	t.Helper()
	if !Full() {
		t.Skipf("this test is slow; set %s=1, as CI does", fullSwitch)
	}
}
