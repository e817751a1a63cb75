//go:build linux || freebsd || openbsd

package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

const (
	term = syscall.SIGTERM
	usr1 = syscall.SIGUSR1 // unlike SIGTERM, it stays blocked on a Go program's threads
	usr2 = syscall.SIGUSR2
	kill = syscall.SIGKILL
)

func init() {
	if len(os.Args) > 1 && os.Args[1] == "subject" {
		runtime.LockOSThread() // to the main thread
	}
}

func TestMain(m *testing.M) { kt.Main(m, kt.Roles{"subject": subject, "plain": serve}) }

// subject is a process to ask about. It has default actions, as a C program does. It
// takes the steps that its arguments name, says "ready", and takes those of its input.
func subject() {
	setAction(kernel.Default, term, usr1, usr2, syscall.SIGWINCH)
	for _, step := range os.Args[2:] {
		steps[step]()
	}
	serve()
}

func serve() {
	fmt.Println("ready")
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); fmt.Println("done") {
		steps[lines.Text()]()
	}
	os.Exit(0)
}

var steps = map[string]func(){
	"nothing":       func() {},
	"ignore":        func() { setAction(kernel.Ignore, term, usr1, syscall.SIGCONT) },
	"catch":         func() { catch(syscall.SIGHUP) },
	"catch SIGTSTP": func() { catch(syscall.SIGTSTP) },
	"default SIGXCPU": func() {
		program.Must(syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{}))
		setAction(kernel.Default, syscall.SIGXCPU)
	},
	"block":         func() { blockEverywhere(usr1) },
	"block SIGCONT": func() { blockEverywhere(syscall.SIGCONT) },
	"block here":    func() { mask(kernel.Block) },
	"unblock":       func() { mask(kernel.Unblock) },
	"sigwait": func() {
		go func() {
			err := error(syscall.EINTR)
			for err == syscall.EINTR {
				_, err = kernel.Sigwait(signals.One(usr1))
			}
			program.Must(err)
			fmt.Println("took SIGUSR1")
		}()
	},
	"trace": func() {
		child, _ := startChild(true)
		fmt.Println("child", child)
	},
	"start a child":              func() { announceChild() },
	"start a child that ignores": func() { announceChild("ignore") },
	// As a shell that ends, and leaves its job running with the same input and output.
	"leave a job": func() {
		job := program.Command(os.Args[:2])
		job.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		program.Must(job.Start())
		fmt.Println("job", job.Process.Pid)
		os.Exit(0)
	},
	"try to reap": func() {
		pid, err := syscall.Wait4(-1, nil, syscall.WNOHANG, nil)
		program.Must(err)
		fmt.Println("reaped", pid)
	},
	"reap": func() { fmt.Println(kt.Describe(await(-1))) },
	"ask as nobody": func() {
		child, awaitReady := startChild(false)
		awaitReady()
		becomeNobody()
		fmt.Println("status", run([]string{strconv.Itoa(child)}, os.Stdout, os.Stdout))
		fmt.Println("kill:", syscall.Kill(child, term))
	},
}

// Only the mask that a Go program starts with gets to all its threads. This must be the first step.
func blockEverywhere(sig syscall.Signal) {
	_, err := kernel.Sigprocmask(kernel.Block, signals.One(sig))
	program.Must(err)
	program.Must(syscall.Exec(os.Args[0], slices.Concat(os.Args[:2], os.Args[3:]), os.Environ()))
}

func becomeNobody() {
	const nobody = 65534
	program.Must(errors.Join(syscall.Setgroups([]int{nobody}), syscall.Setgid(nobody), syscall.Setuid(nobody)))
}

func announceChild(steps ...string) {
	child, awaitReady := startChild(false, steps...)
	awaitReady()
	fmt.Println("child", child)
}

func catch(sig syscall.Signal) {
	c := make(chan os.Signal, 1)
	signal.Notify(c, sig)
	go func() { fmt.Println("took", sigmask.Name(<-c)) }()
}

func setAction(handler uintptr, sigs ...syscall.Signal) {
	for _, sig := range sigs {
		program.Must(kernel.Sigaction(sig, &kernel.Action{Handler: handler}, nil))
	}
}

func mask(how kernel.How) {
	_, err := kernel.Sigprocmask(how, signals.One(usr1))
	program.Must(err)
}

// startChild starts a subject that lasts as long as this one. A traced one is stopped
// for this one, its tracer.
func startChild(traced bool, steps ...string) (pid int, awaitReady func()) {
	input, output := make([]int, 2), make([]int, 2)
	for _, pipe := range [][]int{input, output} {
		program.Must(syscall.Pipe2(pipe, syscall.O_CLOEXEC))
	}
	pid, err := syscall.ForkExec(os.Args[0], slices.Concat(os.Args[:2], steps), &syscall.ProcAttr{
		Env: os.Environ(), Files: []uintptr{uintptr(input[0]), uintptr(output[1]), 2}, Sys: &syscall.SysProcAttr{Ptrace: traced}})
	program.Must(err)
	if traced {
		await(pid)
	}
	return pid, func() {
		_, err := os.NewFile(uintptr(output[0]), "").Read(make([]byte, 80))
		program.Must(err)
	}
}

func await(pid int) (status syscall.WaitStatus) {
	err := error(syscall.EINTR)
	for err == syscall.EINTR {
		_, err = syscall.Wait4(pid, &status, 0, nil)
	}
	program.Must(err)
	return status
}

func command(t *testing.T, steps ...string) *exec.Cmd {
	kt.NeedView(t)
	cmd := kt.Self(t, append([]string{"subject"}, steps...)...)
	cmd.Args[0] = cmd.Path
	cmd.Env = append(cmd.Env, "GODEBUG=asyncpreemptoff=1") // Its SIGURG would stop a traced subject.
	return cmd
}

func start(t *testing.T, steps ...string) *program.Process {
	t.Helper()
	p := program.Start(t, command(t, steps...))
	p.Expect("ready")
	return p
}

func tell(p *program.Process, step string) { fmt.Fprintln(p.Input, step) }

// survives checks that the subject still answers, and ends of its own accord.
func survives(t *testing.T, p *program.Process) {
	t.Helper()
	tell(p, "nothing")
	p.Expect("done")
	p.Input.Close()
	kt.Equal(t, "end", p.End(), "exit 0")
}

func dies(t *testing.T, p *program.Process, of syscall.Signal) {
	t.Helper()
	kt.Equal(t, "end", p.End(), "killed by "+sigmask.Name(of))
}

// stop sends sig, and waits until that has stopped every thread.
func stop(t *testing.T, p *program.Process, sig syscall.Signal) {
	t.Helper()
	p.Send(sig)
	want := syscall.WaitStatus(sig<<8 | 0x7f) // On the BSDs, its method Stopped denies a SIGSTOP.
	kt.Equal(t, "fate", kt.Fate(t, p.PID, 0), kt.Describe(want))
}

// ask runs the command.
func ask(args ...string) (stdout, stderr string, status int) {
	var out, errs strings.Builder
	status = run(args, &out, &errs)
	return out.String(), errs.String(), status
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("want %q in:\n%s", part, text)
		}
	}
}

// says checks the start of the verdict on sig, and any other parts of it.
func says(t *testing.T, pid int, sig syscall.Signal, start string, parts ...string) {
	t.Helper()
	stdout, stderr, _ := ask("-s", sigmask.Name(sig), strconv.Itoa(pid))
	kt.Equal(t, "errors", stderr, "")
	contains(t, stdout, append(parts, "\n"+sigmask.Name(sig)+" "+start)...)
}

// comesToSay waits for a state that the subject cannot announce.
func comesToSay(t *testing.T, pid int, sig syscall.Signal, part string) {
	t.Helper()
	kt.Eventually(t, "the verdict has "+strconv.Quote(part), func() bool {
		stdout, _, _ := ask("-s", sigmask.Name(sig), strconv.Itoa(pid))
		return strings.Contains(stdout, part)
	})
}

func isPending(t *testing.T, pid int, sig syscall.Signal, want bool) {
	t.Helper()
	kt.Equal(t, "the kernel has it pending", kt.ViewOf(t, pid).Pending.Has(sig), want)
}

// otherThread returns a thread of the process that is not its main one.
func otherThread(t *testing.T, pid int) int {
	for id := range kt.ViewOf(t, pid).Threads {
		if id != pid {
			return id
		}
	}
	t.Fatal("the process has only one thread")
	return 0
}

func needRoot(t *testing.T) {
	if os.Getuid() != 0 {
		t.Skip("needs root")
	}
}
