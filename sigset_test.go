package sigmask_test

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestSetAlgebraMatchesModel(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range kt.Count(2000, 100) {
		a, ma := kt.RandomSet(r)
		b, mb := kt.RandomSet(r)
		check := func(op string, got sigmask.SigSet, keep func(inA, inB bool) bool) {
			var want []syscall.Signal
			for n := range kt.Highest + 3 {
				sig := syscall.Signal(n)
				if got.Has(sig) != keep(ma[sig], mb[sig]) {
					t.Fatalf("%s of %v and %v is wrong about signal %d", op, a, b, n)
				} else if got.Has(sig) {
					want = append(want, sig)
				}
			}
			if all := slices.Collect(got.All()); !slices.Equal(all, want) || got.Len() != len(want) {
				t.Fatalf("%s: All is %d and Len %d, want %d", op, all, got.Len(), want)
			}
			if want == nil {
				want = []syscall.Signal{0}
			}
			if !slices.EqualFunc(got.Signals(), want, func(a os.Signal, b syscall.Signal) bool { return a == b }) {
				t.Fatalf("%s: Signals is %d, want %d", op, got.Signals(), want)
			}
		}
		check("identity", a, func(x, _ bool) bool { return x })
		check("Union", a.Union(b), func(x, y bool) bool { return x || y })
		check("Intersect", a.Intersect(b), func(x, y bool) bool { return x && y })
		check("Minus", a.Minus(b), func(x, y bool) bool { return x && !y })
		check("Minus itself", a.Minus(a), func(_, _ bool) bool { return false })
		kt.Equal(t, "==", a == b, maps.Equal(ma, mb))
		kt.Equal(t, "IsZero", a.IsZero(), len(ma) == 0)
		parsed, err := sigmask.Parse(a.String())
		kt.Must(t, err)
		kt.Equal(t, "round trip", parsed, a)
	}
}

type foreignSignal struct{}

func (foreignSignal) String() string { return "foreign" }
func (foreignSignal) Signal()        {}

func TestWhatIsNoSignalIsRefused(t *testing.T) {
	minusOne := -1
	for _, sig := range []os.Signal{nil, foreignSignal{}, syscall.Signal(0), syscall.Signal(minusOne), syscall.Signal(kt.Highest + 1), syscall.Signal(200)} {
		set := sigmask.Of(syscall.SIGINT)
		kt.Fails(t, set.Add(sig), syscall.EINVAL, "Add", sigmask.Name(sig))
		kt.Fails(t, set.Remove(sig), syscall.EINVAL, "Remove")
		kt.Equal(t, "set", set, sigmask.Of(syscall.SIGINT))
		kt.Equal(t, "Has", sigmask.Full().Has(sig), false)
		func() {
			defer func() {
				err, _ := recover().(error)
				kt.Fails(t, err, syscall.EINVAL, "Of")
			}()
			sigmask.Of(sig)
		}()
	}
}

func TestFullLeavesOutThePrivateSignals(t *testing.T) {
	private := kt.Private
	if kt.Musl(t) {
		private = []int{32, 33, 34}
	}
	for n := 1; n <= kt.Highest; n++ {
		kt.Equal(t, fmt.Sprint("Full has ", n), sigmask.Full().Has(syscall.Signal(n)), !slices.Contains(private, n))
	}
}

func TestSafeLeavesOutWhatTheRuntimeNeeds(t *testing.T) {
	var unsafe sigmask.SigSet
	for _, name := range strings.Fields("KILL STOP URG PROF SEGV BUS FPE ILL TRAP SYS EMT") {
		if sig, err := sigmask.ParseSignal(name); err == nil {
			unsafe.Add(sig)
		}
	}
	kt.Equal(t, "Safe", sigmask.Safe(), sigmask.Full().Minus(unsafe))
}

func TestRealtimeRange(t *testing.T) {
	for _, n := range []int{-1, 0, 1, kt.RTMax - kt.RTMin, kt.RTMax - kt.RTMin + 1, 1 << 30} {
		sig, err := sigmask.Realtime(n)
		if kt.RTMin == 0 || n < 0 || n > kt.RTMax-kt.RTMin {
			kt.Fails(t, err, syscall.EINVAL, "Realtime")
		} else {
			kt.Must(t, err)
			kt.Equal(t, "signal", int(sig), kt.RTMin+n)
		}
	}
}

func TestSetOperationsDoNotAllocate(t *testing.T) {
	kt.NeedInlining(t)
	count := 0
	allocs := testing.AllocsPerRun(100, func() {
		s := sigmask.Of(syscall.SIGINT, syscall.SIGTERM)
		s.Add(syscall.SIGQUIT)
		s.Remove(syscall.SIGINT)
		s = s.Union(sigmask.Safe()).Intersect(sigmask.Full()).Minus(sigmask.Of(syscall.SIGQUIT))
		for sig := range s.All() {
			if s.Has(sig) {
				count += s.Len()
			}
		}
	})
	kt.Equal(t, "allocations", allocs, 0)
}

// checkLayout compares the conversions with the bytes that a kernel has in
// memory for a set.
func checkLayout[W uint32 | uint64](t *testing.T, order binary.ByteOrder, sigs []syscall.Signal, want string) {
	t.Helper()
	raw, err := hex.DecodeString(strings.ReplaceAll(want, " ", ""))
	kt.Must(t, err)
	words := make([]W, len(raw)/binary.Size(W(0)))
	signals.Split(signals.Of(sigs...), words)
	got, err := binary.Append(nil, order, words)
	kt.Must(t, err)
	kt.Equal(t, "bytes", hex.EncodeToString(got), hex.EncodeToString(raw))

	clear(words)
	_, err = binary.Decode(raw, order, words)
	kt.Must(t, err)
	kt.Equal(t, "set", signals.Join(words), signals.Of(sigs...))
}

func TestEveryKernelLayout(t *testing.T) {
	little, big := binary.LittleEndian, binary.BigEndian
	to32 := []syscall.Signal{1, 15, 32}
	to64 := []syscall.Signal{1, 15, 32, 34, 63}
	to128 := []syscall.Signal{1, 15, 32, 34, 63, 67, 101, 128}
	for name, check := range map[string]func(*testing.T){
		"linux amd64":    func(t *testing.T) { checkLayout[uint64](t, little, to64, "01400080 02000040") },
		"linux 386":      func(t *testing.T) { checkLayout[uint32](t, little, to64, "01400080 02000040") },
		"linux s390x":    func(t *testing.T) { checkLayout[uint64](t, big, to64, "40000002 80004001") },
		"linux mipsle":   func(t *testing.T) { checkLayout[uint32](t, little, to128, "01400080 02000040 04000000 10000080") },
		"linux mips64le": func(t *testing.T) { checkLayout[uint64](t, little, to128, "01400080 02000040 04000000 10000080") },
		"linux mips":     func(t *testing.T) { checkLayout[uint32](t, big, to128, "80004001 40000002 00000004 80000010") },
		"linux mips64":   func(t *testing.T) { checkLayout[uint64](t, big, to128, "40000002 80004001 80000010 00000004") },
		"freebsd":        func(t *testing.T) { checkLayout[uint32](t, little, to128, "01400080 02000040 04000000 10000080") },
		"openbsd amd64":  func(t *testing.T) { checkLayout[uint32](t, little, to32, "01400080") },
		"openbsd ppc64":  func(t *testing.T) { checkLayout[uint32](t, big, to32, "80004001") },
	} {
		kt.Run(t, name, check)
	}
}
