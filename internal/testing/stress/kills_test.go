//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var kills = flag.Int("kills", 0, "how many processes TestRandomKills ends in all; the races with a guard get a tenth as many")

// firstCallIsExact is false where nothing shows which threads are in the runtime's own handler,
// so that the first call can only pause for them. The manual states that limit.
const firstCallIsExact = runtime.GOOS == "linux" || runtime.GOOS == "freebsd"

// A killing is what the parent saw of one victim.
type killing struct {
	aimed bool          // it was at work just before the signal
	cut   bool          // it ended at work
	took  time.Duration // from the signal to its end
}

// outlive runs a role with a ledger, and calls meanwhile once that has closed its output. It
// must die of SIGTERM. The result tells whether it was at work then.
func outlive(t *testing.T, meanwhile func(*os.Process, *ledger), args ...string) (cut bool) {
	file, err := os.CreateTemp("", "ledger")
	kt.Must(t, err)
	defer file.Close()
	kt.Must(t, os.Remove(file.Name()))
	kt.Must(t, file.Truncate(int64(os.Getpagesize())))
	l, unmap, err := mapLedger(file)
	kt.Must(t, err)
	defer unmap()

	var complaints strings.Builder
	cmd := kt.Self(t, args...)
	cmd.ExtraFiles, cmd.Stderr = []*os.File{file}, &complaints
	output, err := cmd.StdoutPipe()
	kt.Must(t, err)
	kt.Must(t, cmd.Start())
	defer cmd.Process.Kill()
	defer time.AfterFunc(2*kt.Patience, func() { cmd.Process.Kill() }).Stop()
	io.Copy(io.Discard, output)
	meanwhile(cmd.Process, l)
	cmd.Wait()
	kt.Equal(t, fmt.Sprint("the end of ", args), complaints.String()+kt.Describe(cmd.ProcessState.Sys().(syscall.WaitStatus)), "killed by SIGTERM")
	return l.inside()
}

func upTo(random *rand.Rand, d time.Duration) time.Duration {
	return time.Duration(random.Int64N(int64(d)))
}

// kill starts a victim, and sends it SIGTERM at a random time, or with aim as soon as it is
// seen at work.
func kill(t *testing.T, load string, random *rand.Rand, aim bool) (k killing) {
	var sent time.Time
	k.cut = outlive(t, func(victim *os.Process, l *ledger) {
		if aim {
			kt.Eventually(t, "the victim is at work", l.inside)
		} else if random.IntN(4) == 0 && firstCallIsExact { // races with the first call, which installs the handler
			spin(upTo(random, 300*time.Microsecond))
		} else {
			kt.Eventually(t, "the victim works", func() bool { return l.begun.Load() > 0 })
			time.Sleep(upTo(random, 5*time.Millisecond))
		}
		k.aimed, sent = aim || l.inside(), time.Now()
		l.signalled.Store(true)
		kt.Must(t, victim.Signal(term))
		if random.IntN(4) == 0 {
			victim.Signal(term) // as timeout(1) does; the victim may be gone
		}
	}, "victim", load)
	k.took = time.Since(sent)
	return k
}

// guardedLoads returns the names of the workloads that no signal may cut short.
func guardedLoads() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(workloads)), func(name string) bool { return name == unguarded })
}

// killMany kills n victims. It aims at the first, since a slow machine spends little of its
// time in the work itself.
func killMany(t *testing.T, load string, seed uint64, n int) (summary string) {
	random := rand.New(rand.NewPCG(seed, 0))
	var aimed, cut int
	var times []time.Duration
	for i := range n {
		k := kill(t, load, random, i == 0)
		times = append(times, k.took.Round(10*time.Microsecond))
		if k.aimed {
			aimed++
		}
		if k.cut {
			cut++
		}
	}
	if cut > 0 {
		t.Fatalf("%s, seed %d: %d of %d victims ended in the middle of their work", load, seed, cut, len(times))
	}
	slices.Sort(times)
	return fmt.Sprintf("%d kills, %d of them at work; the end came after %v in the median, %v at worst",
		len(times), aimed, times[len(times)/2], times[len(times)-1])
}

// No signal ends a process inside a section or a hold. And sections let it through, though
// their goroutines never stop.
func TestRandomKills(t *testing.T) {
	kt.NeedHold(t)
	loads, n := guardedLoads(), kt.Count(25, 4)
	if *kills > 0 {
		n = (*kills + len(loads) - 1) / len(loads)
	}
	for seed, load := range loads {
		kt.Run(t, load, func(t *testing.T) { t.Log(killMany(t, load, uint64(seed), n)) })
	}
}

func TestTheLedgerShowsWorkThatIsCutShort(t *testing.T) {
	random := rand.New(rand.NewPCG(0, 0))
	kt.Eventually(t, "a victim with no guard ends at work", func() bool { return kill(t, unguarded, random, true).cut })
}

// The runtime takes some microseconds to end the process, and nothing can stop it. A guard must
// not begin meanwhile.
func TestASignalJustBeforeAGuardEndsTheProcessOutsideIt(t *testing.T) {
	kt.NeedHold(t)
	for guard := range guards {
		for when, earlier := range map[string]string{"first": "SIGHUP", "second": "SIGTERM"} {
			kt.Run(t, when+" "+guard, func(t *testing.T) {
				if when == "first" && !firstCallIsExact {
					t.Skip(runtime.GOOS + " does not show which threads are in the runtime's handler")
				}
				random, runs, cut := rand.New(rand.NewPCG(1, 0)), max(kt.Count(15, 3), *kills/40), 0
				for range runs {
					lead := upTo(random, 40*time.Microsecond) - 20*time.Microsecond
					if outlive(t, func(*os.Process, *ledger) {}, "racer", guard, earlier, lead.String()) {
						cut++
					}
				}
				kt.Equal(t, fmt.Sprintf("of %d runs, those that ended inside", runs), cut, 0)
			})
		}
	}
}
