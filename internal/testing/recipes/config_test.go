//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func options() {
	stop := stopSignals()
	program.Must(flag.CommandLine.Parse(os.Args[2:]))
	fmt.Println("stop:", stop)
}

func TestAFlagReplacesTheDefault(t *testing.T) {
	kt.Equal(t, "default", program.Start(t, kt.Self(t, "options")).Expect("stop: "), "SIGINT,SIGTERM")
	kt.Equal(t, "given", program.Start(t, kt.Self(t, "options", "-stop", "quit,1")).Expect("stop: "), "SIGHUP,SIGQUIT")
}

func TestAConfigFileKeepsTheDefaultsThatItLeavesOut(t *testing.T) {
	config := Config{Reload: sigmask.Signal{Signal: syscall.SIGHUP}}
	kt.Must(t, json.Unmarshal([]byte(`{"stop": ["INT", 15]}`), &config))
	kt.Equal(t, "stop", config.Stop, sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	kt.Equal(t, "reload", config.Reload.Signal, syscall.SIGHUP)
}
