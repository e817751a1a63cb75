//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// One random script goes to a process that has the set blocked on every thread, and to
// one that holds it. The second takes signals in every way that a hold has, and between
// steps makes calls that must change nothing. Each prints what it sees, and the two must
// agree. They may differ in five ways that the contract of a hold allows:
//
//   - A standard signal is pending once in a hold. FreeBSD queues those too.
//   - Of two sends of a standard signal that threads are delivering at once, either may
//     count as the first. So the script calls Pending between those that differ.
//   - Standard signals take turns in a hold, so a take asks for one of them.
//   - Values of one realtime signal may swap, unless the process began with it blocked.
//     So those are compared as a set.
//   - The kernel discards a SIGCONT or stop signal when its opposite is sent, perhaps
//     before any handler has seen it. So the script calls Pending between opposites.
//
// The runtime unblocks SIGTERM, SIGCHLD and their like on each of its threads, so the
// script does without them, and its children end with another signal.

var (
	scripts   = flag.Int("scripts", 0, "how many scripts the differential test runs")
	firstSeed = flag.Uint64("seed", 1, "the seed of its first script")
)

const subjectVar = "SIGMASK_TEST_SUBJECT"

// A subject prints its script's lines, which are compared, and asides, which are not.
const linePrefix, asidePrefix = "script: ", "aside: "

// beginsBlocked tells whether the process that holds the set also begins with it blocked.
// Then no handler runs, and the hold reads the kernel's queue.
func beginsBlocked(seed uint64) bool { return seed%3 == 0 }

func TestAHoldAgreesWithARealMask(t *testing.T) {
	kt.NeedExactPending(t)
	c := newCast(t)
	if kt.IsChild(t) {
		beSubject(t, c, *firstSeed)
		return
	}
	for i := range cmp.Or(*scripts, kt.Count(24, 4)) {
		seed := *firstSeed + uint64(i)
		var inherited sigmask.SigSet
		if beginsBlocked(seed) {
			inherited = c.all()
		}
		want, got := transcript(t, "mask", seed, c.all()), transcript(t, "hold", seed, inherited)
		if found := difference(want, got); found != "" {
			t.Errorf("seed %d: %s", seed, found)
		}
	}
}

func beSubject(t *testing.T, c cast, seed uint64) {
	kt.LimitQueue(t, room)
	p := newPlayer(t, c, seed)
	mask, isMask := realMask{t, p.thread, c}, os.Getenv(subjectVar) == "mask"
	if !linux && (isMask || p.blocked) {
		// The BSDs discard a blocked signal that is ignored by default, and stop
		// for one that a thread waits for, unless it has a handler.
		for sig := range jobControl.All() {
			restoreAction(t, sig, saveAction(t, usr1))
		}
	}
	if p.subject = mask; !isMask {
		p.subject = newHolds(mask, p.blocked, seed)
	}
	p.play()
}

// transcript runs a script on a subject, and returns its lines and asides.
func transcript(t *testing.T, subject string, seed uint64, blocked sigmask.SigSet) []string {
	var output strings.Builder
	cmd := kt.Again(t, fmt.Sprint("-seed=", seed))
	cmd.Env = append(cmd.Env, subjectVar+"="+subject)
	cmd.Stdout, cmd.Stderr = &output, &output
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	kt.WithTruncatedProgram(t)(cmd)
	if seed%2 == 0 {
		keepMainThread(cmd)
	}
	kt.Must(t, sigmask.Start(cmd, sigmask.Child{Blocked: blocked, Default: sigmask.Full()}))
	err := cmd.Wait()
	lines := slices.Collect(strings.Lines(output.String()))
	if err != nil || !strings.Contains(output.String(), "the end") {
		t.Fatalf("seed %d: the %s ended with %v:\n%s", seed, subject, err, lastLines(lines))
	}
	return slices.DeleteFunc(lines, func(line string) bool {
		return !strings.HasPrefix(line, linePrefix) && !strings.HasPrefix(line, asidePrefix)
	})
}

// difference describes where the transcripts first differ. Both end with a line that
// comes only there, so neither is a prefix of the other.
func difference(mask, hold []string) string {
	for at, line := range hold {
		if strings.HasPrefix(line, asidePrefix) {
			continue
		}
		if line != mask[0] {
			return fmt.Sprintf("after\n%sthe mask says\n%sand the hold\n%s", lastLines(hold[:at]), mask[0], line)
		}
		mask = mask[1:]
	}
	return ""
}

func lastLines(lines []string) string { return strings.Join(lines[max(0, len(lines)-30):], "") }
