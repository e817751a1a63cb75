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
