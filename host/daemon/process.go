package daemon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"example.org/pointhost/host/internal/confine"
	"example.org/pointhost/host/internal/maint"
	"example.org/pointhost/host/internal/vital"
)

// childArgs is the child's whole command line. It is no flag, since no user has a use for it.
var childArgs = []string{"pointd", "(maintenance)"}

// maxLastWords bounds what is logged of the child's standard error, to which it writes only as it fails.
const maxLastWords = 16 << 10

// ServeIfChild returns at once, unless [StartSplit] has started this process. It then does the child's work, and exits.
func ServeIfChild() {
	if !slices.Equal(os.Args[1:], childArgs[1:]) {
		return
	}
	signal.Ignore(syscall.SIGHUP) // which asks the parent to reload
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	prepareChild()
	debug.SetMemoryLimit(childLimit)
	go keepLean(ctx)
	err := maint.Run(ctx, pipes{os.Stdin, os.Stdout}, confine.Self)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

type pipes struct {
	io.ReadCloser
	io.WriteCloser
}

// process is maintenance in a child process. The port is its standard input and output.
type process struct {
	pipes
	process *os.Process
	result  chan error
}

func launchProcess(log *slog.Logger) (vital.Child, error) {
	var own, given [3]*os.File
	var errs [3]error
	given[0], own[0], errs[0] = os.Pipe()
	own[1], given[1], errs[1] = os.Pipe()
	own[2], given[2], errs[2] = os.Pipe()
	defer closeAll(given)

	p := &process{pipes: pipes{own[1], own[0]}, result: make(chan error, 1)}
	err := errors.Join(errs[:]...)
	if err == nil {
		started := make(chan error)
		go p.run(given, own[2], log, started)
		err = <-started
	}
	if err != nil {
		closeAll(own)
	}
	if errors.Is(err, syscall.ENOEXEC) { // as under an emulator that the kernel does not know
		log.Warn("maintenance runs within the vital process, since the system cannot run pointd's file", "error", err)
		return launchWithin()
	}
	return p, err
}

func closeAll(files [3]*os.File) {
	for _, f := range files {
		_ = f.Close() // the end of a pipe has nothing to lose
	}
}

// run keeps to one thread, since Linux kills the child when the thread that has started it ends.
func (p *process) run(files [3]*os.File, stderr *os.File, log *slog.Logger, started chan<- error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	path, err := ownFile()
	if err == nil {
		p.process, err = os.StartProcess(path, childArgs, &os.ProcAttr{Env: childEnv(), Files: files[:], Sys: childAttributes()})
	}
	started <- err
	if err != nil {
		return
	}
	words, _ := io.ReadAll(io.LimitReader(stderr, maxLastWords)) // an error ends them as well
	_ = stderr.Close()
	state, err := p.process.Wait()
	if err == nil && len(words) > 0 {
		log.Error("the maintenance process has failed", "output", string(words))
		first, _, _ := bytes.Cut(words, []byte("\n"))
		err = fmt.Errorf("%v (%.200q)", state, first)
	} else if err == nil {
		err = errors.New(state.String())
	}
	p.result <- err
}

// childEnv leaves out all that may be a secret or a way to the system's manager. It keeps the child to one processor at a time.
func childEnv() []string {
	needed := []string{"TZ", "GODEBUG", "GOTRACEBACK", "GORACE", "GOCOVERDIR", "SYSTEMROOT"}
	env := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return !slices.Contains(needed, strings.ToUpper(name))
	})
	return append(env, "GOMAXPROCS=1")
}

func (p *process) Kill() {
	_ = p.process.Kill() // it may have ended already
	_ = p.ReadCloser.Close()
	_ = p.WriteCloser.Close()
}

func (p *process) Wait() error { return <-p.result }
