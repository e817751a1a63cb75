module github.com/go-sigmask/sigmask

go 1.25.0

require golang.org/x/sys v0.41.0
