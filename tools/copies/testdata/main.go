// Command main has two copies of the library, A and B. Its arguments are steps, and it prints
// each that it has survived: "A" begins a section of that copy and "a" ends it, "raise" sends
// SIGTERM to this thread, and "churn" runs many short sections of each copy in turn.
package main

import (
	"fmt"
	"log"
	"os"
	"strings"
	"syscall"

	a "copies/a"
	b "copies/b"
)

var protect = map[string]func(func() error) error{
	"A": func(f func() error) error { return a.Protect(a.Of(syscall.SIGTERM), f) },
	"B": func(f func() error) error { return b.Protect(b.Of(syscall.SIGTERM), f) },
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	sections := map[string]chan struct{}{"A": make(chan struct{}), "B": make(chan struct{})}
	for _, step := range os.Args[1:] {
		section := sections[strings.ToUpper(step)]
		switch step {
		case "A", "B":
			go func() {
				must(protect[step](func() error {
					section <- struct{}{}
					<-section
					return nil
				}))
				section <- struct{}{}
			}()
			<-section
		case "a", "b":
			section <- struct{}{}
			<-section
		case "raise":
			thread, err := a.Pin()
			must(err)
			must(thread.Kill(syscall.SIGTERM))
			must(thread.Unpin())
		case "churn":
			for range 300 {
				must(protect["A"](func() error { return nil }))
				must(protect["B"](func() error { return nil }))
			}
		}
		fmt.Print(step, " ")
	}
}
