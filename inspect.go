package sigmask

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// State is a process's signal state, as the kernel has it. A Go program catches
// nearly every signal, and one that a hold keeps shows as caught, not pending. A held
// realtime signal that has arrived can also show as pending, and as blocked.
type State struct {
	Pending SigSet        // sent to the process, and not yet delivered
	Ignored SigSet        // on the BSDs, with those that are ignored by default
	Caught  SigSet        // with a handler
	Threads []ThreadState // by ascending ID
}

// ThreadState is one thread's part of a [State].
type ThreadState struct {
	ID      int
	Blocked SigSet
	Pending SigSet // sent to this thread alone
}

// Inspect reads the signal state of process pid, from procfs or sysctl. Threads
// that end meanwhile are left out. For a process that has ended, reaped or not,
// the error matches [syscall.ESRCH]. Where the kernel hides the masks, the result
// is an error and never an empty set.
func Inspect(pid int) (State, error) {
	var p proc.Process
	err := checkPID(pid)
	if err == nil {
		p, err = proc.ReadProcess(pid)
	}
	if err != nil {
		return State{}, opError("Inspect pid "+strconv.Itoa(pid), err)
	}
	s := State{Pending: SigSet{p.Pending}, Ignored: SigSet{p.Ignored}, Caught: SigSet{p.Caught}}
	for _, t := range p.Threads {
		s.Threads = append(s.Threads, ThreadState{t.ID, SigSet{t.Blocked}, SigSet{t.Pending}})
	}
	slices.SortFunc(s.Threads, func(a, b ThreadState) int { return cmp.Compare(a.ID, b.ID) })
	return s, nil
}

// String returns a short table. Threads in the same state share a row.
func (s State) String() string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "pending\t%s\nignored\t%s\ncaught\t%s", brief(s.Pending), brief(s.Ignored), brief(s.Caught))

	type state struct{ blocked, pending SigSet }
	var rows []state
	ids := make(map[state][]string)
	for _, t := range s.Threads {
		row := state{t.Blocked, t.Pending}
		if ids[row] == nil {
			rows = append(rows, row)
		}
		ids[row] = append(ids[row], strconv.Itoa(t.ID))
	}
	for _, row := range rows {
		const most = 4
		label := "thread " + strings.Join(ids[row][:min(len(ids[row]), most)], ",")
		if more := len(ids[row]) - most; more > 0 {
			label += fmt.Sprintf(" and %d more", more)
		}
		fmt.Fprintf(table, "\n%s\tblocked %s; pending %s", label, brief(row.blocked), brief(row.pending))
	}
	table.Flush()
	return b.String()
}

// brief is String for a reader: it names the complement of a nearly full set,
// and only the ends of a run of signals that have no name of their own.
func brief(set SigSet) string {
	rest := SigSet{signals.All()}.Minus(set)
	switch list := runs(set); {
	case set.Len() == 0:
		return "none"
	case rest.Len() == 0:
		return "all"
	case len(runs(rest))+len("all but ") < len(list)/2:
		return "all but " + runs(rest)
	default:
		return list
	}
}

func runs(set SigSet) string {
	const lastNamed = 33
	var b strings.Builder
	for sig := range set.All() {
		follows := sig > lastNamed+1 && set.Has(sig-1)
		switch {
		case follows && set.Has(sig+1):
			continue
		case follows:
			b.WriteString("..")
		case b.Len() > 0:
			b.WriteByte(',')
		}
		b.WriteString(Name(sig))
	}
	return b.String()
}
