//lint:file-ignore U1000 Only the assembly uses these.

package handler

import "github.com/go-sigmask/sigmask/internal/kernel"

var restorer = kernel.Restorer()

// maskOffset is where a ucontext keeps the mask that a handler returns to.
const maskOffset = 296
