//go:build linux && !(mips || mipsle || mips64 || mips64le)

package signals

const (
	Max    = 64
	RTMax  = 64
	sigEMT = 0 // none

	handlerWord = 0 // of a struct sigaction
)
