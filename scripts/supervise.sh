# shellcheck shell=bash disable=SC2154,SC2034 # lib.sh sets $tmp, and the caller reads $status.
# Runs a command that may hang. Source lib.sh first.

need timeout:coreutils

# time_limit ARG... prints the seconds that a program with these arguments may
# take, or 0 for no limit. That leaves a test binary time to boot and to print
# its own stacks, yet comes before go test's kill a minute on.
time_limit() {
	local arg duration=10m
	for arg; do
		case $arg in -test.timeout=*) duration=${arg#*=} ;; esac
	done
	awk -v d="$duration" 'BEGIN {
		unit["h"] = 3600; unit["m"] = 60; unit["s"] = 1; unit["ms"] = 0.001
		for (; match(d, /^[0-9.]+(ms|h|m|s)/); d = substr(d, RLENGTH + 1)) {
			n = u = substr(d, 1, RLENGTH)
			sub(/[a-z]+/, "", n); sub(/[0-9.]+/, "", u)
			s += n * unit[u]
		}
		printf "%d", (s > 0 ? s + 45 : 0)
	}'
}

# supervise FILTER COMMAND... runs COMMAND within $limit and sets $status.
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
