package siginfo

// TerminalCode is the si_code of a signal that the terminal sends.
const TerminalCode = 0

var native = layout{code: 8, pid: 12, uid: 16, status: 20, value: 28 + pad}

// origin cannot tell. The kernel keeps one sender for the whole process, and
// gives it to whichever signal is delivered next.
func origin(int32) Origin { return Unknown }

func hasValue(int32) bool { return false }
