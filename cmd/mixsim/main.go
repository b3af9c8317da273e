// Mixsim simulates mix networks and measures what an eavesdropper learns.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"mixsim/internal/fault"
	"mixsim/internal/input/text"
	"mixsim/internal/machine"
)

func main() {
	machine.TakeBallast()
	// Most memory is a few large matrices without pointers, so collecting early is cheap.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(0.9 * machine.Memory()))
	}
	os.Exit(execute(os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs a command line and returns the exit status.
func execute(args []string, stdout, stderr io.Writer) int {
	const mostFaults = 30
	a := &app{stdout: stdout, stderr: stderr}
	root := a.root()
	root.SetArgs(args)
	command, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(stderr, "mixsim: interrupted"+a.afterInterrupt)
		return 130
	}
	if !a.started {
		fmt.Fprintf(stderr, "mixsim: %v\nSee `%s --help`.\n", err, command.CommandPath())
		return 2
	}
	all := fault.Split(err)
	for _, err := range all[:min(len(all), mostFaults)] {
		fmt.Fprintln(stderr, "mixsim:", text.Printable(err.Error()))
	}
	if len(all) > mostFaults {
		fmt.Fprintf(stderr, "mixsim: and %d more faults\n", len(all)-mostFaults)
	}
	if fault.Is(err) {
		return 2
	}
	return 1
}

// interruptible returns a context that the first SIGINT or SIGTERM ends. The
// second ends the program, as does one before this call, when nothing is at stake.
func interruptible() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
