# shellcheck shell=bash disable=SC2154 # lib.sh sets $scripts.
# Makes and reads the events of go test -json. Source lib.sh first.

# host_tool NAME [ARG...] runs a Go tool here, whatever the tests are built for.
host_tool() {
	GOOS=$(go env GOHOSTOS) GOARCH=$(go env GOHOSTARCH) CGO_ENABLED=0 GOFLAGS=-buildvcs=false \
		go -C "$scripts/../tools" tool "$@"
}

# to_events PACKAGE turns the output of a test binary into events.
to_events() { host_tool test2json -t -p "$1"; }

# verdict prints a word for the events: see tools/testreport/verdict.go.
verdict() { host_tool testreport verdict; }

# need_a_pass FILE fails unless these events show that a test has passed.
need_a_pass() {
	local word
	word=$(verdict <"$1")
	[[ $word == passed ]] || die "no test ran"
}

# as_asked FLAG... prints events in the form that these flags of go test ask for.
as_asked() {
	if [[ " $* " =~ \ --?json(=true)?\  ]]; then
		cat
	elif [[ " $* " =~ \ --?(test\.)?v(=true)?\  ]]; then
		host_tool testreport verbose
	else
		host_tool testreport brief
	fi
}
