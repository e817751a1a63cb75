//go:build linux || freebsd || openbsd

package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/text"
)

const usage = `usage: sigmask [-s SIGNAL] PID...

Tells what a signal would do to each process, and why. Sends nothing.

  -s SIGNAL  a name or a number, such as HUP or 9 (default TERM)
`

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run returns the exit status.
func run(args []string, stdout, stderr io.Writer) (status int) {
	sig, pids, err := parseArgs(args)
	if err == flag.ErrHelp {
		fmt.Fprint(stdout, usage)
		return 0
	} else if err != nil {
		fmt.Fprintf(stderr, "sigmask: %v\n%s", err, usage)
		return 2
	}
	gap := ""
	for _, pid := range pids {
		text, err := report(pid, sig)
		if err == nil {
			_, err = io.WriteString(stdout, gap+text)
			gap = "\n"
		}
		if err != nil {
			fmt.Fprintln(stderr, "sigmask:", err)
			status = 1
		}
	}
	return status
}

func parseArgs(args []string) (sig syscall.Signal, pids []string, err error) {
	flags := flag.NewFlagSet("sigmask", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	name := flags.String("s", "TERM", "")
	if err := flags.Parse(args); err != nil {
		return 0, nil, err
	}
	if sig, err = text.ParseOne(*name); err != nil {
		return 0, nil, fmt.Errorf("-s: %w", err)
	}
	if flags.NArg() == 0 {
		return 0, nil, errors.New("no pid is given")
	}
	// After a late -s, the verdicts would be for the wrong signal.
	for _, arg := range flags.Args() {
		if strings.HasPrefix(strings.TrimLeft(arg, "-"), "s") && arg[0] == '-' {
			return 0, nil, fmt.Errorf("%s must come before the pids", arg)
		}
	}
	return sig, flags.Args(), nil
}

// report returns all that is printed for one argument.
func report(arg string, sig syscall.Signal) (string, error) {
	id, err := strconv.ParseUint(arg, 10, 31)
	if err != nil || id == 0 {
		return "", fmt.Errorf("%q is not a pid: that is a decimal number from 1 to %d", arg, 1<<31-1)
	}
	p, err := readProcess(int(id))
	if err != nil {
		return "", fmt.Errorf("pid %d: %w", id, err)
	}
	text := fmt.Sprintf("process %d %q", p.PID, p.Name)
	if p.PID != int(id) {
		text += fmt.Sprintf(", of which %d is a thread", id)
	}
	if !p.Zombie {
		text += "\n" + p.State.String()
	}
	return text + "\n" + p.verdict(sig) + "\n", nil
}
