# shellcheck shell=bash disable=SC2154 # lib.sh sets $tmp.
# The platforms that the code is checked for without being run. Source lib.sh first.

supported='^(linux|freebsd|openbsd|darwin|windows)/'

# The runners of this directory build for these.
tested='^linux/|^windows/amd64$'

# The compiler and the analyzers trade a little memory for time.
export GOGC=400

# platforms prints every supported platform, and a few that have only sets. The
# tested ones come last, since a runner may fill the build cache meanwhile.
platforms() {
	printf '%s\n' netbsd/amd64 solaris/amd64 aix/ppc64 js/wasm wasip1/wasm
	go tool dist list | grep -E "$supported" | grep -vE "$tested"
	go tool dist list | grep -E "$tested"
}

# build_for GOOS/GOARCH sets the environment of the go command.
build_for() {
	export CGO_ENABLED=0 GOOS=${1%/*} GOARCH=${1#*/}
	# Most of the time goes into compiling the standard library. Where no runner
	# can use the result, it need not be optimized. But on windows/arm64 the
	# unoptimized syscall.Syscall15, which x/sys calls, is too large to link.
	if [[ ! $1 =~ $tested && $1 != windows/arm64 ]]; then
		# shellcheck disable=SC2089 # The go command reads the quotes.
		GOFLAGS="$(go env GOFLAGS) '-gcflags=std=-N -l -dwarf=false'"
		# shellcheck disable=SC2090
		export GOFLAGS
	fi
}

# on_platforms CHECK [GOOS/GOARCH...] calls CHECK for each platform, or for all,
# and fails at the end if any call did. One build leaves processors idle, so
# two run at a time.
on_platforms() {
	local check=$1 list=${*:2} claims platform
	list=${list:-$(platforms)}
	claims=$(mktemp -d "$tmp/claims.XXXXXX")
	for _ in 1 2; do
		for platform in $list; do
			mkdir "$claims/${platform/\//-}" 2>/dev/null || continue
			check_one "$check" "$platform" "$claims/${platform/\//-}"
		done &
	done
	wait
	local failed=
	for platform in $list; do
		[[ -e $claims/${platform/\//-}/passed ]] || failed+=" $platform"
	done
	[[ -z $failed ]] || { warn "failed:$failed" && false; }
}

# check_one CHECK GOOS/GOARCH DIR prints the check's output in one piece.
check_one() {
	if (build_for "$2" && "$1") >"$3/output" 2>&1; then : >"$3/passed"; fi
	printf '%s\n' "$(echo "${0##*/} $2" && cat "$3/output")"
}
