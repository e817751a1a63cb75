//go:build !ppc64 || go1.27

package kernel

// functionPointer returns the C pointer to the function at pc.
func functionPointer(pc uintptr) uintptr { return pc }

// EntryPC returns the address of the handler's first instruction.
func (act Action) EntryPC() uintptr { return act.Handler }
