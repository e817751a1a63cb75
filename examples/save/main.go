//go:build unix || windows

// Save rewrites three files in the current directory, over and over, until a signal ends it.
// It leaves none half written. It is the first program of the README.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

func main() {
	signals := sigmask.Of(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	log.Print("saving; press Ctrl-C")
	var writers sync.WaitGroup
	for _, name := range []string{"save1.txt", "save2.txt", "save3.txt"} {
		writers.Go(func() {
			var err error
			for err == nil {
				err = sigmask.Protect(signals, func() error { return save(name) })
			}
			log.Print(err) // To exit here would cut the other saves short.
		})
	}
	writers.Wait()
	os.Exit(1) // Every writer has failed.
}

func save(name string) error {
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	_, first := fmt.Fprintln(file, "begin")
	time.Sleep(200 * time.Millisecond) // The file is half written.
	_, second := fmt.Fprintln(file, "end")
	return errors.Join(first, second, file.Close())
}
