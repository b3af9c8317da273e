package machine

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"testing/fstest"
)

// A limit cannot safely be lowered in this process, so a child reports its own.
func TestMemoryHeedsUlimit(t *testing.T) {
	const child = "MIXSIM_TEST_PRINT_MEMORY"
	if os.Getenv(child) != "" {
		fmt.Println(Memory())
		return
	}
	under := func(flag string, kibibytes int) (bytes float64) {
		command := exec.Command("sh", "-c", fmt.Sprintf(`ulimit %s %d && exec "$0" -test.run='^%s$'`, flag, kibibytes, t.Name()), os.Args[0])
		command.Env = append(os.Environ(), child+"=1")
		out, err := command.CombinedOutput()
		if _, unread := fmt.Sscan(string(out), &bytes); err != nil || unread != nil {
			t.Fatalf("ulimit %s: %v: %s", flag, err, out)
		}
		return bytes
	}
	if got, want := under("-d", 1<<19), min(Memory(), 1<<29); got != want {
		t.Errorf("512 MiB of data gave %g, want %g", got, want)
	}
	// The address space that is already taken does not count.
	if got := under("-v", 3<<20); got <= 0 || got >= 3<<30 {
		t.Errorf("3 GiB of address space gave %g", got)
	}
}

func TestFirstNumberFallsBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "memory.max")
	if got := firstNumber(path, -1); got != -1 {
		t.Errorf("a missing file gave %g", got)
	}
	for content, want := range map[string]float64{"4096\n": 4096, "12 34 56\n": 12, "max\n": -1, "": -1} {
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := firstNumber(path, -1); got != want {
			t.Errorf("%q gave %g", content, got)
		}
	}
}

func TestEveryLimitOfAGroupOrItsParentsCounts(t *testing.T) {
	for file, want := range map[string]float64{
		"job/task/memory.high": 100, "job/memory.high": 100, "job/memory.max": 100,
		"memory/old/memory.limit_in_bytes": 100, "other/memory.high": 900,
	} {
		root := t.TempDir()
		files := fstest.MapFS{"job/task/memory.max": {Data: []byte("900\n")}, file: {Data: []byte("100\n")}}
		if err := os.CopyFS(root, files); err != nil {
			t.Fatal(err)
		}
		if got := groupLimit(root, "4:memory:/old\n3:cpu:/other\n0::/job/task\n"); got != want {
			t.Errorf("%s gave %g, want %g", file, got, want)
		}
	}
}
