package api_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// emtTrap is the one description that is also a list of names.
const emtTrap = "EMT trap"

// described has the signals whose description is theirs alone.
var described = func() sigmask.SigSet {
	if runtime.GOOS == "freebsd" {
		return span(1, kt.Highest).Minus(kt.Numbered(32, 33))
	}
	return span(1, kt.Highest)
}()

func TestADescriptionOfTwoSignalsIsRefused(t *testing.T) {
	if runtime.GOOS != "freebsd" {
		t.Skip("only FreeBSD has one")
	}
	_, err := sigmask.Parse(fmt.Sprint([]os.Signal{os.Interrupt, syscall.Signal(32)}))
	kt.Fails(t, err, syscall.EINVAL, `"unknown signal" describes more than one`)
}

func parses(t *testing.T, text string, want sigmask.SigSet) {
	t.Helper()
	got, err := sigmask.Parse(text)
	kt.Must(t, err)
	kt.Equal(t, strconv.Quote(text), got, want)
}

func TestEveryDescriptionReadsBack(t *testing.T) {
	for want := range described.All() {
		printed := want.String()
		texts := []string{printed, strconv.Quote(printed), "“" + printed + "”", "(" + printed + ")", "- " + printed + " # a",
			strings.ReplaceAll(printed, " ", " \t\u00A0")}
		if printed != emtTrap {
			texts = append(texts, strings.ToUpper(printed), strings.ToLower(printed))
		}
		for _, text := range texts {
			got, err := sigmask.ParseSignal(text)
			kt.Must(t, err)
			kt.Equal(t, text, got, want)
		}
	}
}

// With only a space between them, one description must not eat into the next.
func TestADescriptionEndsWhereTheNextSignalStarts(t *testing.T) {
	for a := range described.All() {
		for b := range described.Intersect(span(1, min(kt.Highest, 36))).All() {
			parses(t, fmt.Sprint(a.String(), " ", b.String()), sigmask.Of(a, b))
			parses(t, fmt.Sprint(a.String(), " ", int(b), " ", a.String()), sigmask.Of(a, b))
		}
	}
}

func TestListsOfDescriptions(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	choice := slices.Collect(described.All())
	for range kt.Count(100, 10) {
		var sigs []os.Signal
		var printed []string
		for range 1 + r.IntN(6) {
			sig := choice[r.IntN(len(choice))]
			sigs, printed = append(sigs, sig), append(printed, sig.String())
		}
		want := sigmask.Of(sigs...)
		parses(t, fmt.Sprint(sigs), want)
		parses(t, fmt.Sprintf("%q", sigs), want)
		parses(t, "all but "+strings.Join(printed, " "), span(1, kt.Highest).Minus(want))
		for _, separator := range []string{",", ", ", ";", "|", "\t", "\n", "\r\n- "} {
			parses(t, strings.Join(printed, separator), want)
		}
	}
}

func TestEMTAndTRAPStayTwoNames(t *testing.T) {
	emt, err := sigmask.ParseSignal("EMT")
	if err != nil {
		t.Skip(err)
	}
	for _, text := range []string{"EMT TRAP", "emt trap", "EMT, trap", "SIGEMT trap"} {
		parses(t, text, sigmask.Of(emt, syscall.SIGTRAP))
	}
}

func TestEveryNameReadsAsInGoSource(t *testing.T) {
	for sig := range span(1, kt.Highest).All() {
		if name := sigmask.Name(sig); strings.HasPrefix(name, "SIG") {
			parses(t, "syscall."+name, sigmask.Of(sig))
			parses(t, "unix."+name, sigmask.Of(sig))
		}
	}
	parses(t, "os.Interrupt, os.Kill", sigmask.Of(os.Interrupt, os.Kill))
}

func TestAnExitStatusIsRefusedWithItsSignal(t *testing.T) {
	for sig := range span(1, min(kt.Highest, 126)).All() {
		_, err := sigmask.ParseSignal(strconv.Itoa(128 + int(sig)))
		kt.Fails(t, err, syscall.EINVAL, "exit status", "write "+sigmask.Name(sig))
	}
	_, err := sigmask.ParseSignal("255") // what exit(-1) gives
	kt.Equal(t, "255 is put down to a signal", strings.Contains(err.Error(), "exit status"), false)
}
