//go:build linux && cgo

// The C processes of the benchmark. A constructor runs before the Go runtime
// starts, so each of them is a plain C program with one thread.

#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

// As in signals.go. SIGRTMIN+1 would be another signal with musl.
#define REALTIME 35

static long long now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1000000000LL + t.tv_nsec;
}

// sum_by_sigwaitinfo and sum_by_signalfd take n signals, and add up their values.
static long sum_by_sigwaitinfo(const sigset_t *set, int n) {
	long sum = 0;
	for (siginfo_t info; n > 0; n--) {
		if (sigwaitinfo(set, &info) < 0)
			err(1, "sigwaitinfo");
		sum += info.si_value.sival_int;
	}
	return sum;
}

static long sum_by_signalfd(const sigset_t *set, int n) {
	static int fd = -1;
	if (fd < 0 && (fd = signalfd(-1, set, 0)) < 0)
		err(1, "signalfd");
	long sum = 0;
	for (struct signalfd_siginfo infos[64]; n > 0;) {
		ssize_t size = read(fd, infos, sizeof infos);
		if (size < 0)
			err(1, "read");
		for (size_t i = 0; i < size / sizeof *infos; i++, n--)
			sum += infos[i].ssi_int;
	}
	return sum;
}

// drain is a worker that fills its queue a batch at a time, and times only the
// emptying.
static void drain(int batch, long (*take)(const sigset_t *, int)) {
	int sig = REALTIME;
	pid_t self = getpid();
	sigset_t set;
	sigemptyset(&set);
	sigaddset(&set, sig);
	if (sigprocmask(SIG_BLOCK, &set, NULL) != 0)
		err(1, "sigprocmask");

	for (int n; scanf("%*d %d", &n) == 1;) {
		long long elapsed = 0;
		for (; n > 0; n -= batch) {
			for (int i = 0; i < batch; i++)
				if (sigqueue(self, sig, (union sigval){.sival_int = i}) != 0)
					err(1, "sigqueue");
			long long start = now();
			long sum = take(&set, batch);
			elapsed += now() - start;
			if (sum != (long)batch * (batch - 1) / 2)
				errx(1, "the values add up to %ld", sum);
		}
		printf("%lld 0\n", elapsed);
		fflush(stdout);
	}
}

// send_to_parent sends SIGUSR1 for each of n bytes of input. It prints when it
// sent them only once the input ends, since output would also wake the waiter.
static void send_to_parent(int n) {
	// The pause is part of the workload: it lets the waiter's threads stop
	// spinning and sleep, which is what makes the waiter idle.
	const struct timespec idle = {.tv_nsec = 500 * 1000};
	pid_t waiter = getppid();
	if (waiter <= 1)
		errx(1, "the waiter has gone");
	long long *sent = calloc(n, sizeof *sent);
	if (sent == NULL)
		err(1, "calloc");

	int count = 0;
	while (getchar() != EOF && count < n) {
		nanosleep(&idle, NULL);
		sent[count++] = now();
		if (kill(waiter, SIGUSR1) != 0)
			err(1, "kill");
	}
	for (int i = 0; i < count; i++)
		printf("%lld\n", sent[i]);
	free(sent);
}

// queue_to_parent queues the values 0 to n-1 for each byte of input.
static void queue_to_parent(int n) {
	pid_t waiter = getppid();
	if (waiter <= 1)
		errx(1, "the waiter has gone");
	while (getchar() != EOF)
		for (int i = 0; i < n; i++)
			if (sigqueue(waiter, REALTIME, (union sigval){.sival_int = i}) != 0)
				err(1, "sigqueue");
}

__attribute__((constructor)) static void take_role(void) {
	const char *role = getenv("SIGMASK_BENCH_C");
	int n;
	if (role == NULL)
		return;
	if (sscanf(role, "sigwaitinfo %d", &n) == 1 && n > 0)
		drain(n, sum_by_sigwaitinfo);
	else if (sscanf(role, "signalfd %d", &n) == 1 && n > 0)
		drain(n, sum_by_signalfd);
	else if (sscanf(role, "send %d", &n) == 1 && n > 0)
		send_to_parent(n);
	else if (sscanf(role, "queue %d", &n) == 1 && n > 0)
		queue_to_parent(n);
	else if (strcmp(role, "now") == 0)
		printf("%lld\n", now());
	else
		errx(1, "no such role: %s", role);
	exit(0);
}
