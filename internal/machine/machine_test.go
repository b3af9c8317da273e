package machine

import (
	"math"
	"testing"

	"github.com/pbnjay/memory"
)

func TestBytesChangesUnitBeforeAFourthDigit(t *testing.T) {
	for n, want := range map[float64]string{
		0: "1 MB", 12.6e6: "13 MB", 999.4e6: "999 MB", 999.6e6: "1 GB",
		1.234e9: "1.23 GB", 999.4e9: "999 GB", 999.6e9: "1 TB", 25.5e12: "25.5 TB",
	} {
		if got := Bytes(n); got != want {
			t.Errorf("%g gave %q, want %q", n, got, want)
		}
	}
}

func TestMemoryLeavesTheSystemAFifth(t *testing.T) {
	total := float64(memory.TotalMemory())
	if got := Memory(); got <= 0 || total > 0 && got > 0.8*total {
		t.Errorf("got %g of %g bytes", got, total)
	}
}

func TestAllocationIsPerNodeOrPerCPU(t *testing.T) {
	for values, want := range map[[3]string]float64{
		{"64", "", "4"}: 64 << 20, {"", "64", "4"}: 256 << 20,
		{"", "", ""}: math.Inf(1), {"0", "", "4"}: math.Inf(1), {"-1", "lots", "4"}: math.Inf(1),
	} {
		for i, name := range []string{"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE"} {
			t.Setenv(name, values[i])
		}
		if got := allocation(); got != want {
			t.Errorf("%q gave %g, want %g", values, got, want)
		}
	}
}
