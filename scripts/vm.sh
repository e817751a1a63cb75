# shellcheck shell=bash disable=SC2154 # lib.sh and supervise.sh set these.
# Linux guests: Debian's kernel under QEMU, with no network and with
# tools/vminit as process 1. Source lib.sh first, and supervise.sh to boot.

# choose_machine GOARCH sets the variables that describe the guest.
choose_machine() {
	local row options
	goarch=$1
	# Debian's architecture and kernel flavour, the console, and QEMU's package,
	# target and machine. Debian's Malta kernels drive one CPU of these models.
	case $goarch in
	arm64) row='arm64 cloud-arm64 ttyAMA0 arm aarch64 -M virt -cpu cortex-a57 -smp 2' ;;
	arm) row='armhf armmp ttyAMA0 arm arm -M virt -cpu cortex-a15 -smp 2' ;;
	386) row='i386 686-pae ttyS0 x86 i386 -M pc -cpu max -smp 2' ;;
	ppc64le) row='ppc64el powerpc64le hvc0 ppc ppc64 -M pseries -cpu power9 -smp 2' ;;
	s390x) row='s390x s390x ttysclp0 misc s390x -M s390-ccw-virtio -cpu max -smp 2' ;;
	mips64le) row='mips64el 5kc-malta ttyS0 mips mips64el -M malta -cpu 5KEf' ;;
	mipsle) row='mipsel 4kc-malta ttyS0 mips mipsel -M malta -cpu 24Kf' ;;
	riscv64 | loong64 | ppc64 | mips | mips64)
		die "Debian 12 has no kernel for $goarch; use: make test-qemu-user ARCH=$goarch"
		;;
	*) die "no virtual machine for $goarch" ;;
	esac
	read -r debarch flavour console package target options <<<"$row"
	read -ra machine <<<"$options"
}

# add_job ROOT N PROGRAM [ARG...] makes this the Nth program, from 0, that a
# guest with the root directory ROOT runs.
add_job() {
	local root=$1 job=/jobs/$2 program=$3
	shift 3
	mkdir -p "$root$job/bin"
	cp "$program" "$root$job/bin/"
	printf '%s\0' "$job/bin/${program##*/}" "$@" >"$root$job/argv"
}

# await_job reads the console up to the start of the next job, and fails if there is
# none. What it reads, such as the firmware's chatter, goes to $tmp/boot.
# shellcheck disable=SC2317 # Called by a filter.
await_job() {
	local LC_ALL=C line
	while IFS= read -r line; do
		[[ $line != *'@@vminit begin@@'* ]] || { : >"$tmp/boot" && return; }
		printf '%s\n' "${line%$'\r'}" >>"$tmp/boot"
	done
	return 1
}

# read_job passes on what the job prints. If the job ends, it adds a line with its
# status to $tmp/statuses.
# shellcheck disable=SC2317 # Called by a filter.
read_job() {
	local LC_ALL=C line end='@@vminit exit@@'
	while IFS= read -r line; do
		# The hypervisor console of pseries adds a CR whatever the tty's mode.
		line=${line%$'\r'}
		if [[ $line == *"$end"* ]]; then
			printf '%s' "${line%"$end"*}"
			echo "${line##*"$end"}" >>"$tmp/statuses"
			return
		fi
		printf '%s\n' "$line"
	done
}

# boot ROOT FILTER runs the jobs one after another, within $limit. FILTER reads the
# console to its end, with await_job and read_job.
boot() {
	local root=$1 filter=$2 kernel
	need "qemu-system-$target:qemu-system-$package" cpio:cpio
	kernel=$("$scripts/fetch-kernel" "$debarch" "$flavour")
	CGO_ENABLED=0 GOOS=linux GOARCH=$goarch go build -C "$scripts/../tools/vminit" -ldflags='-s -w' -o "$root/init"
	chmod -R 755 "$root"
	(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$tmp/initrd"
	: >"$tmp/boot"
	: >"$tmp/statuses"

	# With panic=-1 and -no-reboot a kernel panic ends QEMU at once. loglevel=1
	# keeps lesser kernel messages out of the programs' output.
	supervise "$filter" "qemu-system-$target" "${machine[@]}" -m 1024 \
		-nodefaults -no-user-config -no-reboot -nic none -display none -vga none -serial stdio \
		-kernel "$kernel" -initrd "$tmp/initrd" \
		-append "console=$console loglevel=1 panic=-1 oops=panic" </dev/null
}

# guest_stopped WHAT fails a run in which a job did not end.
guest_stopped() {
	tail -n 50 "$tmp/boot"
	die "the guest stopped before $1 ended (QEMU's status: $status)"
}
