//go:build linux && cgo

package main

import "github.com/go-sigmask/sigmask"

var tables = []table{
	{printSpeedHeader, printSpeed, speedRows},
	{printLatencyHeader, printLatency, latencyRows},
	{printCountHeader, printCount, countRows},
}

var sendToSelf = []side{
	{name: "sigmask", run: selfSend(listenHold)},
	{name: "os/signal", run: selfSend(listenNotify)},
}

var speedRows = []row{
	{name: "do", work: "Do, empty body", oneProcess: true, sides: []side{
		{name: "sigmask", run: do},
		{name: "2 bare rt_sigprocmask", run: bareMask},
		{name: "x/sys + LockOSThread", run: xsysLockAndMask},
		{name: "cgo + LockOSThread", run: cgoLockAndMask},
	}},
	{name: "block", work: "Thread.Block + SetMask", oneProcess: true, sides: []side{
		{name: "sigmask", run: blockAndSetMask},
		{name: "2 bare rt_sigprocmask", run: bareMask},
	}},
	{name: "gettid", work: "the price of asking which thread this is", sides: []side{
		{name: "bare gettid", run: bareGettid},
	}},
	{name: "protect", work: "Protect, empty body, two signals", oneProcess: true, sides: guardSides(inALoop, 1)},
	{name: "protect-32", work: "the same, shared among 32 goroutines", batch: crowd, oneProcess: true, sides: guardSides(inALoop, crowd)},
	{name: "hold", work: "Hold + Release, two signals", sides: []side{
		{name: "sigmask", run: holdAndRelease(nothing)},
		{name: "signal.Notify + Stop", run: notifyAndStop(nothing)},
	}},
	{name: "hold-stray", work: "the same, with another signal sent in between", sides: []side{
		{name: "sigmask", run: holdAndRelease(strayURG)},
		{name: "signal.Notify + Stop", run: notifyAndStop(strayURG)},
	}},
	{name: "hold-contexts", work: "Hold + Release, two signals, while contexts wait for a third", sides: []side{
		{name: "10,000 contexts", run: besideContexts(10_000, holdAndRelease(nothing))},
		{name: "1,000 contexts", run: besideContexts(1000, holdAndRelease(nothing))},
	}},
	{name: "try", work: "TryWait with nothing pending", sides: []side{
		{name: "sigmask", run: tryInALoop},
	}},
	{name: "self-main", work: "send to self, then wait, locked to the main thread", place: onMain, sides: sendToSelf},
	{name: "self-off", work: "send to self, then wait, off the main thread", place: offMain, sides: sendToSelf},
	{name: "self-any", work: "send to self, then wait, wherever the scheduler runs it", sides: sendToSelf},
	{name: "wake", work: "wake an idle waiter from another process", sides: []side{
		{name: "sigmask", run: wake(listenHold)},
		{name: "os/signal", run: wake(listenNotify)},
	}},
	{name: "chan-self", work: "send to self, then receive from Held.C", sides: []side{
		{name: "sigmask", run: selfSend(listenChannel)},
		{name: "os/signal", run: selfSend(listenNotify)},
	}},
	{name: "chan-wake", work: "wake an idle receiver of Held.C from another process", sides: []side{
		{name: "sigmask", run: wake(listenChannel)},
		{name: "os/signal", run: wake(listenNotify)},
	}},
	{name: "observe-self", work: "send to self, then receive from an os/signal channel", oneProcess: true, sides: []side{
		{name: "with Observe and Next", run: selfSend(listenObserved)},
		{name: "without", run: selfSend(listenNotify)},
	}},
	{name: "observe-wake", work: "wake an idle receiver of an os/signal channel from another process", oneProcess: true, sides: []side{
		{name: "with Observe and Next", run: wake(listenObserved)},
		{name: "without", run: wake(listenNotify)},
	}},
	{name: "drain", work: "drain queued realtime signals, each", batch: drainBatch, sides: []side{
		{name: "sigmask", run: drain},
		{name: "C sigwaitinfo loop", cRole: "sigwaitinfo"},
		{name: "C signalfd, 64 a read", cRole: "signalfd"},
	}},
	{name: "set", work: "one of each set operation, but for text", sides: []side{
		{name: "sigmask", run: setOperations},
	}},
}

var aroundAWait = []side{
	{name: "sigmask", run: holdAroundAWait},
	{name: "signal.Notify + Stop", run: notifyAroundAWait},
}

var latencyRows = []row{
	{name: "protect-busy", work: "Protect, empty body, every 2 ms; 2 goroutines allocate, 50 threads sleep",
		load: load{allocators: 2, sleepers: 50}, tries: 500, oneProcess: true, sides: guardSides(afterAWait, 1)},
	{name: "protect-busy-32", work: "Protect as in protect-busy, from each of 32 goroutines",
		load: load{allocators: 2, sleepers: 50}, tries: 200 * crowd, batch: crowd, oneProcess: true, sides: guardSides(afterAWait, crowd)},
	{name: "protect-exit", work: "from SIGTERM to the end of a process in which 32 goroutines repeat writes of 1 to 5 ms",
		tries: 200, oneProcess: true, sides: []side{
			{name: "sigmask", run: timeToExit("sigmask")},
			{name: "RWMutex + os/signal", run: timeToExit("rwmutex")},
		}},
	{name: "busy-50", work: "Hold + Release around 2 ms of waiting; 2 goroutines allocate, 50 threads sleep",
		load: load{allocators: 2, sleepers: 50}, tries: 1000, oneProcess: true, sides: aroundAWait},
	{name: "busy-1000", work: "Hold + Release as in busy-50, with 1,000 threads",
		load: load{allocators: 2, sleepers: 1000}, tries: 1000, oneProcess: true, sides: aroundAWait},
	{name: "busy-procs", work: "Hold + Release as in busy-50, with GOMAXPROCS at 8 times the CPUs",
		load: load{allocators: 2, sleepers: 50, procsPerCPU: 8}, tries: 1000, oneProcess: true, sides: aroundAWait},
	{name: "busy-blocked", work: "Hold + Release as in busy-50, while the main thread blocks the signals",
		load: load{allocators: 2, sleepers: 50}, place: mainBlocks, tries: 1000, oneProcess: true, sides: aroundAWait},
	{name: "busy-burst", work: "Release after a realtime burst that 200 threads have met; 6 goroutines allocate",
		load: load{allocators: 6, sleepers: burstThreads}, tries: 20, sides: []side{{name: "sigmask", run: releaseAfterBurst}}},
	{name: "try-50", work: "TryWait with nothing pending, every 2 ms; 2 goroutines allocate, 50 threads sleep",
		load: load{allocators: 2, sleepers: 50}, tries: 500, sides: []side{{name: "sigmask", run: tryAfterAWait}}},
	{name: "try-1000", work: "TryWait as in try-50, with 1,000 threads",
		load: load{allocators: 2, sleepers: 1000}, tries: 500, sides: []side{{name: "sigmask", run: tryAfterAWait}}},
	{name: "chan-polled", work: "wake a waiter from another process, while 16 goroutines poll TryWait on another hold",
		load: load{pollers: 16}, tries: 100, oneProcess: true, sides: []side{
			{name: "Held.C", run: wake(listenChannel)},
			{name: "Held.Wait", run: wake(listenHold)},
		}},
	{name: "exec", work: "from the call to the start of the new program, while 16 goroutines run os/exec",
		tries: 50, oneProcess: true, sides: []side{
			{name: "sigmask", run: timeExec("sigmask")},
			{name: "syscall.Exec", run: timeExec("syscall")},
		}},
}

var (
	missedByPending = []side{{name: "not shown as pending", run: killThen(isPending)}}
	missedByTryWait = []side{{name: "not taken", run: killThen(isTaken)}}
	missedByRelease = []side{{name: "not yet handed on", run: killThenRelease}}
	swapped         = []side{{name: "bursts with a swap", run: burstsWithASwap}}
)

var countRows = []row{
	{name: "miss-pending", work: "kill to self, then Pending",
		place: besideMain, tries: 50_000, batch: 100, sides: missedByPending},
	{name: "miss-pending-busy", work: "kill to self, then Pending; 2 goroutines allocate, 50 threads sleep",
		load: load{allocators: 2, sleepers: 50}, place: besideMain, tries: 50_000, batch: 100, sides: missedByPending},
	{name: "miss-try", work: "kill to self, then TryWait",
		place: besideMain, tries: 50_000, batch: 100, sides: missedByTryWait},
	{name: "miss-try-busy", work: "kill to self, then TryWait; 2 goroutines allocate, 50 threads sleep",
		load: load{allocators: 2, sleepers: 50}, place: besideMain, tries: 50_000, batch: 100, sides: missedByTryWait},
	{name: "miss-release", work: "kill to self, then Release",
		place: besideMain, tries: 50_000, batch: 100, sides: missedByRelease},
	{name: "miss-release-busy", work: "kill to self, then Release; 2 goroutines allocate, 50 threads sleep",
		load: load{allocators: 2, sleepers: 50}, place: besideMain, tries: 50_000, batch: 100, sides: missedByRelease},
	{name: "profile", work: "samples in a CPU profile, of those due for the CPU time used; 2 goroutines allocate",
		load: load{allocators: 2}, tries: 1000, batch: 200, oneProcess: true, sides: []side{
			{name: "a hold on each 10 ms", run: samplesKept(spinInAHold)},
			{name: "no hold", run: samplesKept(spin)},
		}},
	{name: "swap-calm", work: "another process queues 100 realtime signals just after Hold",
		tries: 1000, batch: 20, sides: swapped},
	{name: "swap-births", work: "as swap-calm, while threads are being born",
		load: load{births: true}, tries: 1000, batch: 20, sides: swapped},
	{name: "swap-blocked", work: "as swap-births, in a process that started with the signal blocked",
		load: load{births: true}, blocked: sigmask.Of(realtime), tries: 1000, batch: 20, sides: swapped},
}
