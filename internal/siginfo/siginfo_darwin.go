package siginfo

var native = layout{code: 8, pid: 12, uid: 16, status: 20, value: 28 + pad}

// origin can tell only faults and kill. The kernel leaves the code 0 for a
// signal that was sent, and never uses the SI_USER of its headers.
func origin(code int32) Origin {
	if code == 0 {
		return Kill
	}
	return Kernel
}
