package machine

import (
	"fmt"
	"math"
	"os"
	"path"
	"strings"
	"syscall"
)

// limit is the least that ulimit and the control groups leave.
func limit() float64 {
	least := math.Inf(1)
	var r syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &r) == nil {
		// Go reserves much address space that it never fills.
		least = float64(r.Cur) - firstNumber("/proc/self/statm", 0)*float64(os.Getpagesize())
	}
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &r) == nil {
		least = min(least, float64(r.Cur))
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	return min(least, groupLimit("/sys/fs/cgroup", string(groups)))
}

// groupLimit is the least limit of the listed control groups and their parents.
// Past memory.high a process lives, but is slowed almost to a halt.
func groupLimit(root, groups string) float64 {
	least := math.Inf(1)
	for line := range strings.Lines(groups) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for group := fields[2]; ; group = path.Dir(group) {
			least = min(least,
				firstNumber(path.Join(root, group, "memory.max"), least),
				firstNumber(path.Join(root, group, "memory.high"), least),
				firstNumber(path.Join(root, "memory", group, "memory.limit_in_bytes"), least))
			if group == path.Dir(group) {
				break
			}
		}
	}
	return least
}

func firstNumber(file string, otherwise float64) float64 {
	data, _ := os.ReadFile(file)
	var n float64
	if _, err := fmt.Sscan(string(data), &n); err != nil {
		return otherwise
	}
	return n
}
