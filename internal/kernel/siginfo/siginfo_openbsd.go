package siginfo

// These are wrong on 32-bit arm, whose union is padded too, but no handler runs
// there and a wait tells only the number.
// TerminalCode is the si_code of a signal that the terminal sends.
const TerminalCode = 0 // as for every signal that is not a fault

var native = layout{code: 4, pid: 12 + pad, uid: 16 + pad, status: 36 + pad, value: 20 + pad}

// origin can tell only faults: OpenBSD gives every other signal code 0 and no
// sender, whatever caused it.
func origin(code int32) Origin {
	if code > 0 {
		return Kernel
	}
	return Unknown
}

func hasValue(int32) bool { return false }
