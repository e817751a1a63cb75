// These two are tested under qemu-user, which does not translate MIPS's SI_TIMER.
//go:build !mips && !mips64

package sigmask_test

import (
	"context"
	"fmt"
	"log"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// An hourly timer that was first due three hours ago has expired four times. The
// kernel sends one signal, and counts the rest as overruns.
func ExampleInfo_overrun() {
	sig, err := sigmask.Realtime(2)
	if err != nil {
		log.Fatal(err)
	}
	held, err := sigmask.Hold(sigmask.Of(sig))
	if err != nil {
		log.Fatal(err)
	}
	defer held.Release()

	var timer int32
	sigevent := struct {
		value         uintptr
		signo, notify int32 // a notify of 0 is SIGEV_SIGNAL
		_             [52]byte
	}{signo: int32(sig)}
	if _, _, errno := syscall.Syscall(unix.SYS_TIMER_CREATE, unix.CLOCK_REALTIME,
		uintptr(unsafe.Pointer(&sigevent)), uintptr(unsafe.Pointer(&timer))); errno != 0 {
		log.Fatal(errno)
	}
	defer syscall.Syscall(unix.SYS_TIMER_DELETE, uintptr(timer), 0, 0)
	times := unix.ItimerSpec{
		Value:    unix.NsecToTimespec(time.Now().Add(-3 * time.Hour).UnixNano()),
		Interval: unix.NsecToTimespec(int64(time.Hour)),
	}
	if _, _, errno := syscall.Syscall6(unix.SYS_TIMER_SETTIME, uintptr(timer), unix.TIMER_ABSTIME,
		uintptr(unsafe.Pointer(&times)), 0, 0, 0); errno != 0 {
		log.Fatal(errno)
	}

	info, err := held.Wait(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(info)
	fmt.Println("ticks:", 1+info.Overrun)
	// Output:
	// SIGRTMIN+2 (origin=timer overrun=3)
	// ticks: 4
}
