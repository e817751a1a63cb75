//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"log"
	"math/rand/v2"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// A ledger is a mapped file in which a victim counts its pieces of work. It outlasts the
// victim, so it shows whether that ended inside one, whatever the library believes.
type ledger struct {
	begun, ended atomic.Uint32
	signalled    atomic.Bool // set by the parent as it sends the signal
}

func mapLedger(file *os.File) (l *ledger, unmap func() error, err error) {
	memory, err := syscall.Mmap(int(file.Fd()), 0, int(unsafe.Sizeof(*l)), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
	if err != nil {
		return nil, nil, os.NewSyscallError("mmap", err)
	}
	return (*ledger)(unsafe.Pointer(&memory[0])), func() error { return syscall.Munmap(memory) }, nil
}

// inside reports whether a piece of work is under way. A live victim can only make it err
// towards false.
func (l *ledger) inside() bool { return l.begun.Load() > l.ended.Load() }

// A workload is what a victim does until SIGTERM ends it.
type workload struct {
	goroutines int
	guard      func(sigmask.SigSet, func() error) error
	work       func()
	// gaps makes the goroutines work as long with no guard. A signal that comes then is on its way to
	// end the process as the next guard begins.
	gaps bool
	// relents makes them stop some time after the signal. Holds that keep
	// overlapping need never let it through.
	relents bool
}

const unguarded = "no guard"

var workloads = map[string]workload{
	unguarded:            {goroutines: 4, work: compute, guard: func(_ sigmask.SigSet, f func() error) error { return f() }},
	"holds":              {goroutines: 4, work: compute, guard: inAHold, relents: true},
	"holds with gaps":    {goroutines: 1, work: compute, guard: inAHold, gaps: true},
	"sections":           {goroutines: 4, work: compute, guard: sigmask.Protect},
	"sections with gaps": {goroutines: 1, work: compute, guard: sigmask.Protect, gaps: true},
	"32 long sections":   {goroutines: 32, work: nap, guard: sigmask.Protect},
	"synced writes":      {goroutines: 4, work: writeAndSync, guard: sigmask.Protect},
	"both, nested":       {goroutines: 2, work: compute, guard: inAnyWay, gaps: true, relents: true},
}

func inAHold(set sigmask.SigSet, f func() error) error {
	held, err := sigmask.Hold(set)
	if err != nil {
		return err
	}
	defer held.Release()
	return f()
}

// inAnyWay picks a hold or a section, and may put another inside it.
func inAnyWay(set sigmask.SigSet, f func() error) error {
	guard := sigmask.Protect
	if rand.N(3) == 0 {
		guard = inAHold
	}
	if rand.N(2) == 0 {
		return guard(set, f)
	}
	return guard(set.Union(of(hup)), func() error { return inAnyWay(set, f) })
}

var guards = map[string]func(sigmask.SigSet, func() error) error{"Hold": inAHold, "Protect": sigmask.Protect}

func spin(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}

func compute() { spin(50 * time.Microsecond) }

// linger leaves time to a thread that is ending the process, and has to wait for a processor.
func linger() { time.Sleep(10 * time.Millisecond) }

func nap() { time.Sleep(time.Millisecond + rand.N(4*time.Millisecond)) }

// ledgerFile is open only in a victim. What follows its first page is scratch space.
var ledgerFile *os.File

func writeAndSync() {
	_, err := ledgerFile.WriteAt(make([]byte, 4096), 1<<16)
	program.Must(err)
	program.Must(ledgerFile.Sync())
}

func becomeVictim() *ledger {
	ledgerFile = os.NewFile(3, "ledger")
	l, _, err := mapLedger(ledgerFile)
	program.Must(err)
	runtime.GOMAXPROCS(max(2, runtime.NumCPU()))
	return l
}

func awaitDeath() {
	time.Sleep(kt.Patience)
	log.Fatal("the victim is still running")
}

// victim runs the workload that its argument names. It closes its output as it begins.
func victim() {
	w := workloads[os.Args[2]]
	l := becomeVictim()
	os.Stdout.Close()
	for range w.goroutines {
		go func() {
			lingered := false
			piece := func() error {
				l.begun.Add(1)
				w.work()
				if !lingered && l.signalled.Load() {
					lingered = true
					linger()
				}
				l.ended.Add(1)
				return nil
			}
			for left := 20; left > 0; {
				program.Must(w.guard(of(term), piece))
				if w.gaps {
					w.work()
				}
				if w.relents && l.signalled.Load() {
					left--
				}
			}
		}()
	}
	awaitDeath()
}

// racer has one thread raise SIGTERM just as another begins a guard. Its arguments are the
// guard's name, the set of an earlier guard, and by how long the guard leads the signal.
func racer() {
	l, guard := becomeVictim(), guards[os.Args[2]]
	var earlier sigmask.SigSet
	program.Must(earlier.UnmarshalText([]byte(os.Args[3])))
	lead, err := time.ParseDuration(os.Args[4])
	program.Must(err)
	program.Must(guard(earlier, func() error { return nil }))

	// A quick rally shows that both threads have a processor.
	var ball atomic.Int32
	const over = -1
	go func() {
		runtime.LockOSThread()
		self := kernel.Self()
		for ball.Load() != over {
			ball.CompareAndSwap(1, 0)
		}
		spin(lead)
		program.Must(kernel.Tkill(self, term))
	}()
	for quick, start := 0, time.Now(); quick < 10 && time.Since(start) < 100*time.Millisecond; quick++ {
		served := time.Now()
		for ball.Store(1); ball.Load() == 1; {
		}
		if time.Since(served) > 20*time.Microsecond {
			quick = 0
		}
	}
	ball.Store(over)
	spin(-lead)
	program.Must(guard(of(term), func() error {
		l.begun.Add(1)
		linger()
		l.ended.Add(1)
		return nil
	}))
	awaitDeath()
}
