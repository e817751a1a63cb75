//go:build linux && (mips || mipsle)

package catch

// maskOffset is where a ucontext keeps the mask that a handler returns to.
const maskOffset = 616
