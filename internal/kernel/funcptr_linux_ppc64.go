//go:build !go1.27

package kernel

import (
	"sync"
	"unsafe"
)

// descriptors keeps alive what the kernel has been given the address of.
var descriptors struct {
	sync.Mutex
	byPC map[uintptr]*[3]uintptr
}

// functionPointer returns the C pointer to the function at pc. Before Go 1.27
// this port is ELFv1, where that is the address of a descriptor: entry point,
// TOC and environment. Go code there needs neither of the last two.
func functionPointer(pc uintptr) uintptr {
	descriptors.Lock()
	defer descriptors.Unlock()
	if descriptors.byPC == nil {
		descriptors.byPC = make(map[uintptr]*[3]uintptr)
	}
	if descriptors.byPC[pc] == nil {
		descriptors.byPC[pc] = &[3]uintptr{pc}
	}
	return uintptr(unsafe.Pointer(descriptors.byPC[pc]))
}

// EntryPC returns the address of the handler's first instruction.
func (act Action) EntryPC() uintptr { return **(**uintptr)(unsafe.Pointer(&act.Handler)) }
