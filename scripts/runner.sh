# shellcheck shell=bash
# The rules that every `go test -exec` runner shares: a run that outlasts
# -test.timeout is killed, and a test binary that ran no test has failed.
#
# A runner is called as RUNNER PROGRAM [ARG...]. Sourcing this file moves
# PROGRAM to $program and leaves the arguments in "$@".

# shellcheck source=scripts/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

(($#)) || die "usage: go test -exec $scripts/${0##*/} [flags] [packages]"
[[ -f $1 ]] || die "$1: no such file"
program=$(cd "$(dirname "$1")" && pwd)/${1##*/}
shift
need timeout:coreutils

test_timeout=10m
is_test=false
case $program in *.test | *.test.exe) is_test=true ;; esac
for arg; do
	case $arg in -test.*) is_test=true ;; esac
	case $arg in -test.timeout=*) test_timeout=${arg#*=} ;; esac
done

# The limit, in seconds, is 0 for none. It leaves the test binary time to boot
# and to print its own stacks, yet comes before go test's kill a minute on.
limit=$(awk -v d="$test_timeout" 'BEGIN {
	unit["h"] = 3600; unit["m"] = 60; unit["s"] = 1; unit["ms"] = 0.001
	for (; match(d, /^[0-9.]+(ms|h|m|s)/); d = substr(d, RLENGTH + 1)) {
		n = u = substr(d, 1, RLENGTH)
		sub(/[a-z]+/, "", n); sub(/[0-9.]+/, "", u)
		s += n * unit[u]
	}
	printf "%d", (s > 0 ? s + 45 : 0)
}')

# built_for GOOS|GOARCH prints that build setting of the program.
built_for() {
	go version -m "$program" | sed -n "s/^[[:space:]]*build[[:space:]]*$1=//p"
}

# supervise FILTER COMMAND... runs COMMAND within the limit and sets $status.
# Its output goes through FILTER to standard output and to $tmp/output.
supervise() {
	local filter=$1 job start=$SECONDS
	shift
	mkfifo "$tmp/pipe"
	"$filter" <"$tmp/pipe" | tee "$tmp/output" &
	# In the background, because bash runs no trap during a foreground command.
	timeout --kill-after=5 "$limit" "$@" <&0 >"$tmp/pipe" 2>&1 &
	job=$!
	status=0
	wait "$job" || status=$?
	# timeout leads a process group, and a straggler in it holds the pipe open.
	kill -KILL -- "-$job" 2>/dev/null || true
	if ((status != 0 && limit > 0 && SECONDS - start >= limit)); then
		die "hung: killed after ${limit}s"
	fi
	wait
}

# conclude exits with $status, unless that is a success that no test earned.
conclude() {
	((status == 0)) && $is_test || exit "$status"
	# go test -json makes the binary put a ^V before its own lines.
	tr -d '\026\r' <"$tmp/output" >"$tmp/plain"
	if grep -aqx 'testing: warning: no tests to run' "$tmp/plain" || ! grep -aq 'PASS$' "$tmp/plain"; then
		die "no test ran"
	fi
	exit 0
}
