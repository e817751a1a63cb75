package siginfo

// TerminalCode is the si_code of a signal that the terminal sends.
const TerminalCode = 0x10006 // SI_KERNEL

var native = layout{code: 8, pid: 12, uid: 16, status: 20, value: 28 + pad, overrun: 36 + 2*pad}

func origin(code int32) Origin {
	switch code {
	case 0: // SI_NOINFO
		return Unknown
	case 0x10001: // SI_USER
		return Kill
	case 0x10002: // SI_QUEUE
		return Queue
	case 0x10003: // SI_TIMER
		return Timer
	case 0x10007: // SI_LWP
		return Thread
	}
	return Kernel
}

// hasValue is true of SI_QUEUE, SI_TIMER, SI_ASYNCIO and SI_MESGQ.
func hasValue(code int32) bool { return code >= 0x10002 && code <= 0x10005 }
