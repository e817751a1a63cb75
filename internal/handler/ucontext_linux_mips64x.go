//go:build linux && (mips64 || mips64le)

//lint:file-ignore U1000 Only the assembly uses these.

package handler

// maskOffset is where a ucontext keeps the mask that a handler returns to.
const maskOffset = 640
