package signals

// RTMin is SIGRTMIN as glibc counts it. The kernel's own range starts at 32.
const RTMin = 34

// Private returns the signals that the C library keeps for itself. Go uses 33
// as well, for syscall.AllThreadsSyscall.
func Private() Set { return Range(32, 33) }

func alsoHarmless() Set { return Set{} }
