// A C program with Go inside. Its arguments are a signal's number and then steps, which
// it takes in order. It prints the name of each step that it has survived, and exits
// with 1 if a step finds something else than its name says.

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "library.h"

static volatile sig_atomic_t handled, profiled;

static void handle(int sig) {
	if (sig == SIGPROF) profiled++;
	else handled++;
}

static int install(int sig) {
	struct sigaction act = {.sa_handler = handle, .sa_flags = SA_ONSTACK};
	return sigaction(sig, &act, NULL) == 0;
}

static int blocked(int sig) {
	sigset_t mask;
	pthread_sigmask(SIG_BLOCK, NULL, &mask);
	return sigismember(&mask, sig);
}

static void *idle(void *unused) {
	for (;;) pause();
	return unused;
}

static int workerDies(int sig) {
	int status;
	pid_t pid = fork();
	if (pid == 0) {
		raise(sig);
		_exit(0);
	}
	while (waitpid(pid, &status, 0) < 0) {}
	return WIFSIGNALED(status) && WTERMSIG(status) == sig;
}

static int take(const char *step, int sig) {
	static struct sigaction saved;
	pthread_t thread;
#define IS(name) (strcmp(step, name) == 0)
	if (IS("Hold")) return Hold(sig), 1;
	if (IS("Release")) return Release(), 1;
	if (IS("Protect")) return Protect(sig), 1;
	if (IS("Unprotect")) return Unprotect(), 1;
	if (IS("Section")) return RaiseInSection(sig), 1;
	if (IS("Observe")) return Observe(sig), 1;
	if (IS("Unobserve")) return Unobserve(), 1;
	if (IS("noted")) return Next() == sig;
	if (IS("not-noted")) return Next() == 0;
	if (IS("Notify")) return Notify(sig), 1;
	if (IS("Stop")) return Stop(), 1;
	if (IS("Queue")) return Queue(sig), 1;
	if (IS("TimeOut")) return TimeOut(sig), 1;
	if (IS("Wait")) return Wait() == sig;
	if (IS("Receive")) return Receive() == sig;
	if (IS("pending")) return IsPending(sig);
	if (IS("not-pending")) return !IsPending(sig);
	if (IS("raise")) return raise(sig) == 0;
	if (IS("kill")) return kill(getpid(), sig) == 0;
	if (IS("install")) return install(sig);
	if (IS("ignore")) return signal(sig, SIG_IGN) != SIG_ERR;
	if (IS("profile")) return install(SIGPROF);
	if (IS("save")) return sigaction(sig, NULL, &saved) == 0;
	if (IS("restore")) return sigaction(sig, &saved, NULL) == 0;
	if (IS("thread")) return pthread_create(&thread, NULL, idle, NULL) == 0;
	if (IS("handled-once")) return handled-- == 1;
	if (IS("not-handled")) return handled == 0;
	if (IS("not-profiled")) return profiled == 0;
	if (IS("not-blocked")) return !blocked(sig);
	if (IS("worker-dies")) return workerDies(sig);
	return 0;
}

int main(int argc, char **argv) {
	for (int i = 2; i < argc; i++) {
		if (!take(argv[i], atoi(argv[1]))) return 1;
		printf("%s ", argv[i]);
		fflush(stdout);
	}
	return 0;
}
