//go:build linux && (arm64 || loong64 || ppc64 || ppc64le || riscv64)

//lint:file-ignore U1000 Only the assembly uses these.

package handler

// maskOffset is where a ucontext keeps the mask that a handler returns to.
const maskOffset = 40
