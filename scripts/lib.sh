# shellcheck shell=bash disable=SC2034 # The scripts that source this use its variables.
# What every script here needs: errors, a scratch directory and the cache.

set -euo pipefail

scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/sigmask

warn() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }
die() { warn "$@"; exit 1; }

# need COMMAND:PACKAGE... names every Debian package that is missing.
need() {
	local pair missing=
	for pair; do
		command -v "${pair%:*}" >/dev/null || missing+=" ${pair##*:}"
	done
	[[ -z $missing ]] || die "missing packages; on Debian: apt-get install$missing"
}

# cleanup ends the script's background jobs and removes its scratch directory.
cleanup() {
	local job
	for job in $(jobs -p); do
		kill "$job" 2>/dev/null || true
	done
	wait
	rm -rf "$tmp"
}

tmp=$(mktemp -d "${TMPDIR:-/tmp}/sigmask.XXXXXX")
trap cleanup EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 131' QUIT
trap 'exit 143' TERM

# passed_a_test FILE succeeds if the output of go test -v or -json shows that a test has
# passed. One with subtests does not count: it passes even if they all skip.
passed_a_test() {
	LC_ALL=C awk '
		match($0, /--- (PASS|SKIP|FAIL): [^ ]+/) {
			name = substr($0, RSTART + 10, RLENGTH - 10)
			if (substr($0, RSTART + 4, 4) == "PASS") passed[name]
			while (sub(/\/[^\/]*$/, "", name)) parent[name]
		}
		END { for (name in passed) if (!(name in parent)) exit 0; exit 1 }' "$1"
}

# as_asked FLAG... passes on the output of go test -v. Unless the flags ask for -v or
# -json, it leaves out the tests that have passed or skipped.
as_asked() {
	if [[ " $* " =~ \ --?(test\.)?(v|json)(=true)?\  ]]; then
		cat
		return
	fi
	# Not awk: Debian's waits for a full buffer before it reads a line.
	local line kept=
	while IFS= read -r line || [[ $line ]]; do
		case $line in
		$'ok  \t'*) printf '%s\n' "$line" && kept= ;;
		$'FAIL\t'*) printf '%s%s\n' "$kept" "$line" && kept= ;;
		'=== RUN '* | '=== PAUSE '* | '=== CONT '* | *'--- PASS: '* | *'--- SKIP: '*) ;;
		*) kept+=$line$'\n' ;;
		esac
	done
	printf '%s' "$kept"
}
