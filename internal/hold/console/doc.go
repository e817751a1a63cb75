// Package console is the console control handler of a hold on Windows, and the memory
// that it shares with Go code.
//
// Windows starts a thread for each event, and there calls the handlers, latest first,
// until one returns true. Go's own is registered at start-up, so ours comes before it.
// Ours is assembly, because a Go callback does not run until every package has been
// initialised. It does this:
//
//	s := the slots of the event's signal; if there are none, return false
//	if CompareAndSwap(s.hold, empty, recorded+event) found unwanted:
//		CompareAndSwap(s.note, empty, recorded+event); return false
//	SetEvent(news)
//	if the signal is SIGINT, return true
//	WaitForSingleObject(passOn, INFINITE)
//	return false
//
// The wait is for the events that Go calls SIGTERM, after which Windows ends the
// process as soon as a handler returns true.
//
// Invariants:
//
//   - An event is recorded, merged with an unread record, or passed to the next handler.
//   - The handler changes a slot only from empty to recorded. Go code makes all the
//     other changes.
//   - Each record of SIGTERM has a thread that waits for passOn, or is about to.
//   - The handler stays registered, and its two handles open, for good.
//
// Windows has a lock around the list of handlers, and keeps it while they run. So while
// one waits, no later event is delivered and no handler can be registered.
//
// Calls must not overlap, except for [Handler.Sleep]: package hold makes them under its
// lock.
package console
