# shellcheck shell=bash
# The rules that every `go test -exec` runner shares: a run that outlasts
# -test.timeout is killed, and a test binary that ran no test has failed.
# So has one whose tests all skip, which only -v shows. scripts/test-packages,
# which judges all packages together, lifts that with SIGMASK_MAY_RUN_NO_TEST.
#
# A runner is called as RUNNER PROGRAM [ARG...]. Sourcing this file moves
# PROGRAM to $program and leaves the arguments in "$@".

# shellcheck source=scripts/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"
# shellcheck source=scripts/events.sh
. "$scripts/events.sh"
# shellcheck source=scripts/supervise.sh
. "$scripts/supervise.sh"

(($#)) || die "usage: go test -exec $scripts/${0##*/} [flags] [packages]"
[[ -f $1 ]] || die "$1: no such file"
program=$(cd "$(dirname "$1")" && pwd)/${1##*/}
shift

# shellcheck disable=SC2034 # supervise reads it.
limit=$(time_limit "$@")
is_test=false
case $program in *.test | *.test.exe) is_test=true ;; esac
for arg; do
	case $arg in -test.*) is_test=true ;; esac
done

# built_for GOOS|GOARCH prints that build setting of the program.
built_for() {
	go version -m "$program" | sed -n "s/^[[:space:]]*build[[:space:]]*$1=//p"
}

# conclude exits with $status, unless that is a success that no test earned.
conclude() {
	((status == 0)) && $is_test || exit "$status"
	local word
	word=$(to_events "${program##*/}" <"$tmp/output" | verdict)
	case $word in
	passed | quiet) ;;
	skipped | empty) [[ ${SIGMASK_MAY_RUN_NO_TEST:-} ]] || die "no test ran" ;;
	*) die "no test ran" ;;
	esac
	exit 0
}
