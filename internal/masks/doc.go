// Package masks manages the bits that a hold adds to threads' masks.
//
// The handler blocks a realtime signal on each thread that it runs on, so that the
// rest stay in the kernel's queue: in order, and under the kernel's limit. It does
// the same for a SIGTTIN or SIGTTOU from the terminal, which looks at the real mask.
//
// Invariants:
//
//   - An added bit is not the program's. A mask that the library reports or saves
//     lacks it, and a mask that the library sets keeps it.
//   - Only a thread can change its mask, so others ask it to with an interrupt.
//     After [Unblock], a thread has dropped the bits or does so before it next runs
//     with SIGPROF unblocked.
//   - A thread's own mask calls take no lock, so nothing can stall them.
//
// While no thread has an added bit, a thread changes its mask with one system call, a
// plain call. Otherwise it goes through [Sigprocmask], which keeps the two parts apart.
package masks
