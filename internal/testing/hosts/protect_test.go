//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"os"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// awaitArrival returns once a section has sig waiting.
func awaitArrival(sig syscall.Signal) {
	h, err := sigmask.Hold(of(sig))
	program.Must(err)
	for !h.Pending().Has(sig) {
		time.Sleep(time.Millisecond)
	}
	program.Must(h.Release())
}

// sectionUntilCtrlZ has two sections, each of which lasts until SIGTSTP has come and a line
// has been typed.
func sectionUntilCtrlZ() {
	input := bufio.NewScanner(os.Stdin)
	for range 2 {
		program.Must(sigmask.Protect(of(tstp), func() error {
			log.Print("inside")
			awaitArrival(tstp)
			log.Print("still running")
			input.Scan()
			log.Print("finished")
			return input.Err()
		}))
		log.Print("continued")
	}
}

func TestCtrlZStopsAJobAfterItsSection(t *testing.T) {
	program.InShells(t, program.Alone, kt.Self(t, "section-until-ctrl-z"), func(t *testing.T, shell program.Shell) {
		for range 2 {
			shell.Expect("inside")
			shell.Type(program.CtrlZ)
			shell.Expect("still running")
			shell.Type("\n")
			shell.Expect("finished")
			kt.Equal(t, "the job's status", shell.Prompt(), 128+int(tstp))
			shell.Type("fg\n")
			shell.Expect("continued")
		}
		kt.Equal(t, "the job's last status", shell.Prompt(), 0)
	})
}

func TestSectionsThatWaitForAStopBeginAfterIt(t *testing.T) {
	for name, stop := range map[string]func(*testing.T){
		"by the signal":   func(t *testing.T) { kt.KillSelf(t, tstp); awaitArrival(tstp) },
		"by RaiseDefault": func(t *testing.T) { kt.Must(t, sigmask.RaiseDefault(tstp)) },
	} {
		kt.Run(t, name, func(t *testing.T) {
			asJob(t, nil, []string{"stopped by SIGTSTP", "exit 0"}, func() {
				continued, running := kt.Notify(cont), kt.OpenSection(t, of(tstp))
				var all sync.WaitGroup
				all.Go(func() { stop(t) })
				time.Sleep(kt.Briefly)
				for range 4 {
					all.Go(func() { kt.Protect(t, of(tstp, term), func() {}) })
				}
				time.Sleep(kt.Briefly)
				kt.Equal(t, "stops during the section", kt.Notified(continued), 0)
				running.End()
				all.Wait()
				kt.Receive(t, "SIGCONT", continued)
			})
		})
	}
}

func TestSIGCONTDiscardsAStopThatWaitsForASection(t *testing.T) {
	asJob(t, nil, []string{"exit 0"}, func() {
		continued := kt.Notify(cont)
		kt.Protect(t, of(tstp), func() {
			kt.KillSelf(t, tstp)
			awaitArrival(tstp)
			kt.KillSelf(t, cont)
			kt.Receive(t, "SIGCONT", continued)
			kt.OpenSection(t, of(tstp)).End()
		})
	})
}

// sectionAsInit has a section that lasts until SIGTERM has come. Its argument says whether it
// takes the signal and ends by RaiseDefault.
func sectionAsInit() {
	if os.Args[2] == "RaiseDefault" {
		h, err := sigmask.Hold(of(term))
		program.Must(err)
		go func() {
			<-h.C()
			if err := sigmask.RaiseDefault(term); !errors.Is(err, syscall.EPERM) {
				log.Fatal(err)
			}
			os.Exit(143)
		}()
	}
	program.Must(sigmask.Protect(of(term), func() error {
		fmt.Println("inside")
		os.Stdin.Read(make([]byte, 1))
		time.Sleep(kt.Briefly)
		fmt.Println("finished")
		return nil
	}))
	time.Sleep(kt.Patience)
}

func TestPID1EndsAfterItsSection(t *testing.T) {
	// The runtime exits with 2 when the kernel shields it from the signal that it raises.
	for how, want := range map[string]string{"the runtime": "exit 2", "RaiseDefault": "exit 143"} {
		kt.Run(t, how, func(t *testing.T) {
			p := program.StartAsPID1(t, kt.Self(t, "section-as-init", how))
			p.Expect("inside")
			p.Send(term)
			p.Input.Close()
			p.Expect("finished")
			if end := p.End(); end != program.EndAsPID1() { // as a later runtime may do too
				kt.Equal(t, "end", end, want)
			}
		})
	}
}

func TestSectionsWorkInASandbox(t *testing.T) {
	inEachSandbox(t, 0, func(t *testing.T, _ sandbox) {
		c := kt.Notify(term)
		neverStalls(t, lookLimit, func() {
			running := kt.OpenSection(t, of(term, usr2))
			kt.RaiseHere(t, term)
			late := kt.AskForSection(t, of(term))
			kt.Equal(t, "signals for os/signal", len(c), 0)
			running.End()
			late.End()
			kt.Receive(t, "SIGTERM", c)
		})
	})
}

func TestASectionHandsOnAFatalSignalAtAFullQueue(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Child{DiesOf: term, Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		kt.LimitQueue(t, room)
		s := stream{t: t, sig: rt}
		s.fill()
		kt.Protect(t, of(term), func() {
			kt.Send(t, term, 1)
			awaitArrival(term)
			s.fill()
			kt.ReadyToDie()
		})
	})
}

// A signal that the process was started with blocked stays pending after its section. Later
// ones do not wait for it.
func TestSectionsLoseNothingOfAFullQueueAndDoNotWaitForIt(t *testing.T) {
	withStream(t, func(s *stream) {
		kt.Protect(t, of(s.sig), s.overfill)
		running := kt.OpenSection(t, of(s.sig))
		neverStalls(t, time.Second, func() {
			next := kt.OpenSection(t, of(s.sig))
			running.End()
			running = next
		})
		running.End()
		s.takeRest(kt.Hold(t, s.sig))
	})
}
