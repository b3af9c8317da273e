package machine

import (
	"math"
	"os"
	"strconv"
)

// allocation is what Slurm gave this job on this node. Not every cluster makes
// that a control group's limit: some watch the job, and kill it for taking more.
func allocation() float64 {
	number := func(name string) float64 {
		n, _ := strconv.ParseUint(os.Getenv(name), 10, 64)
		return float64(n)
	}
	mebibytes := number("SLURM_MEM_PER_NODE")
	if mebibytes == 0 {
		mebibytes = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
	}
	if mebibytes == 0 { // no job, or --mem=0, which asks for the whole node
		return math.Inf(1)
	}
	return mebibytes * (1 << 20)
}
