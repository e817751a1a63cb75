module github.com/go-sigmask/sigmask/internal/bench

go 1.26.0

require (
	github.com/go-sigmask/sigmask v0.0.0
	golang.org/x/sys v0.50.0
)

replace github.com/go-sigmask/sigmask => ../..
