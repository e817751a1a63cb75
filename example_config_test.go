//go:build unix || windows

package sigmask_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// The same fields work in YAML and TOML, and with viper.
func Example_configFile() {
	config := struct {
		Stop   sigmask.SigSet
		Reload sigmask.Signal
		Kill   sigmask.Signal
	}{Reload: sigmask.Signal{Signal: syscall.SIGHUP}}

	file := `{"Stop": ["int", 15], "Reload": null, "Kill": 9}`
	if err := json.Unmarshal([]byte(file), &config); err != nil {
		log.Fatal(err)
	}
	written, err := json.Marshal(config)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", written)
	// Output: {"Stop":"SIGINT,SIGTERM","Reload":"SIGHUP","Kill":"SIGKILL"}
}

func ExampleSigSet_UnmarshalJSON() {
	set := sigmask.Of(syscall.SIGTERM)
	fmt.Println(json.Unmarshal([]byte(`["HUP", "TREM"]`), &set))
	fmt.Println(set)
	// Output:
	// sigmask: Parse: "TREM" is not a signal name or number
	// SIGTERM
}

// A YAML decoder calls the method with a function that decodes the field. JSON
// is a subset of YAML, and stands in for it here.
func ExampleSigSet_UnmarshalYAML() {
	var set sigmask.SigSet
	err := set.UnmarshalYAML(func(v any) error { return json.Unmarshal([]byte(`["INT", "TERM"]`), v) })
	fmt.Println(set, err)
	// Output: SIGINT,SIGTERM <nil>
}

// A TOML decoder calls the method with the field's value, here ["INT", 15].
func ExampleSigSet_UnmarshalTOML() {
	var set sigmask.SigSet
	err := set.UnmarshalTOML([]any{"INT", int64(15)})
	fmt.Println(set, err)
	// Output: SIGINT,SIGTERM <nil>
}

// Viper calls the method with a value from a file, a flag or the environment, or
// with the program's default.
func ExampleSigSet_UnmarshalMapstructure() {
	for _, value := range []any{"INT,TERM", []any{"INT", 15}, []os.Signal{os.Interrupt, syscall.SIGTERM}} {
		var set sigmask.SigSet
		err := set.UnmarshalMapstructure(value)
		fmt.Println(set, err)
	}
	// Output:
	// SIGINT,SIGTERM <nil>
	// SIGINT,SIGTERM <nil>
	// SIGINT,SIGTERM <nil>
}

// Viper calls the method with the field's value, here 15 from a JSON file.
func ExampleSignal_UnmarshalMapstructure() {
	var sig sigmask.Signal
	err := sig.UnmarshalMapstructure(float64(15))
	fmt.Println(sig, err)
	// Output: SIGTERM <nil>
}

func ExampleSigSet_Signals() {
	for _, setting := range []string{"TERM,INT", ""} {
		set, err := sigmask.Parse(setting)
		if err != nil {
			log.Fatal(err)
		}
		c := make(chan os.Signal, 1)
		signal.Notify(c, set.Signals()...) // An empty setting asks for no signal, not for all.
		signal.Stop(c)
		fmt.Println(set.Signals())
	}
	// Output:
	// [interrupt terminated]
	// [signal 0]
}

func ExampleSigSet_IsZero() {
	fmt.Println(sigmask.SigSet{}.IsZero(), sigmask.Of(syscall.SIGINT).IsZero())
	// Output: true false
}

func ExampleSignal() {
	var stop, reload sigmask.Signal
	flags := flag.NewFlagSet("daemon", flag.ExitOnError)
	flags.TextVar(&stop, "stop", sigmask.Signal{Signal: syscall.SIGTERM}, "the signal that stops the child")
	flags.TextVar(&reload, "reload", sigmask.Signal{}, "the signal that reloads it, if any")
	flags.Parse([]string{"-stop", "quit"})

	fmt.Println(stop, stop.Signal == syscall.SIGQUIT)
	if reload.Signal == 0 {
		fmt.Println("no reloading")
	}
	// Output:
	// SIGQUIT true
	// no reloading
}

// These are the calls that the decoders make for "HUP", for "int" and for 15.
func ExampleSignal_decoders() {
	var fromJSON, fromYAML, fromTOML sigmask.Signal
	err := errors.Join(
		fromJSON.UnmarshalJSON([]byte(`"HUP"`)),
		fromYAML.UnmarshalYAML(func(v any) error { return json.Unmarshal([]byte(`"int"`), v) }),
		fromTOML.UnmarshalTOML(int64(15)),
	)
	fmt.Println(fromJSON, fromYAML, fromTOML, err)
	// Output: SIGHUP SIGINT SIGTERM <nil>
}

func ExampleParse_fromGo() {
	fmt.Println(sigmask.Parse("os.Interrupt, syscall.SIGTERM"))
	fmt.Println(sigmask.Parse("[hangup broken pipe]")) // as fmt prints a []os.Signal
	// Output:
	// SIGINT,SIGTERM <nil>
	// SIGHUP,SIGPIPE <nil>
}

func ExampleParse_pasted() {
	for _, text := range []string{
		`["SIGINT", "SIGTERM"]`,
		"-INT -15",
		"- INT   # Ctrl-C\n- TERM  # systemd",
		"1..3",
		"1-3",
		"0000000000000004",
	} {
		if set, err := sigmask.Parse(text); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(set)
		}
	}
	// Output:
	// SIGINT,SIGTERM
	// SIGINT,SIGTERM
	// SIGINT,SIGTERM
	// SIGHUP,SIGINT,SIGQUIT
	// sigmask: Parse: "1-3" has two readings: for a range write first..last, and for a list use commas
	// sigmask: Parse: "0000000000000004" looks like a hexadecimal mask from procfs or ps, not a signal number: name the signals
}
