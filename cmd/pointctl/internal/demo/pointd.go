package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"example.org/pointhost/cmd/internal/site"
)

// stopPatience is how long pointd may take to end before it is killed.
const stopPatience = 5 * time.Second

// process is a running pointd.
type process struct {
	command *exec.Cmd
	address string // of its OPC UA server

	// ended is closed when pointd has ended. Only then may the fields below be read.
	ended chan struct{}
	exit  error
	log   bytes.Buffer
}

// findPointd prefers the pointd beside this program, which is of the same build.
func findPointd() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), "pointd")); err == nil {
			return path, nil
		}
	}
	path, err := exec.LookPath("pointd")
	if err != nil {
		return "", errors.New("there is no pointd beside it or on PATH")
	}
	return path, nil
}

// startPointd fails only if no process has come of it. Otherwise serve must follow.
func startPointd(s *site.Site, log io.Writer) (*process, error) {
	path, err := findPointd()
	if err != nil {
		return nil, err
	}
	p := &process{
		command: exec.Command(path, "--config", s.Config()),
		address: fmt.Sprint("127.0.0.1:", s.Port(2)),
		ended:   make(chan struct{}),
	}
	p.command.Stderr = io.MultiWriter(&p.log, lossy{log})
	p.command.WaitDelay = stopPatience // Wait also waits for any child that shares that stream
	p.command.SysProcAttr = tether()
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // the tether is to the thread that starts the process
		defer runtime.UnlockOSThread()
		err := p.command.Start()
		started <- err
		if err == nil {
			p.exit = p.command.Wait()
			close(p.ended)
		}
	}()
	if err := <-started; err != nil {
		return nil, fmt.Errorf("pointd cannot be run (%w)", err)
	}
	return p, nil
}

// lossy drops what cannot be written, so that the reader of the log has no say in the verdict.
type lossy struct{ io.Writer }

func (l lossy) Write(b []byte) (int, error) {
	_, _ = l.Writer.Write(b)
	return len(b), nil
}

// serve calls play once pointd listens, and then ends pointd. If that ends first, so does the context of play.
func (p *process) serve(ctx context.Context, play func(context.Context) error) error {
	alive, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		<-p.ended
		cancel(errors.New("pointd has ended"))
	}()
	err := p.awaitListening(alive)
	if err == nil {
		err = play(alive)
	}
	stopErr := p.stop()
	switch {
	case ctx.Err() != nil || stopErr == nil:
		return err
	case err == nil:
		return stopErr
	default:
		return fmt.Errorf("%w; %w", err, stopErr)
	}
}

func (p *process) awaitListening(ctx context.Context) error {
	for {
		connection, err := new(net.Dialer).DialContext(ctx, "tcp", p.address)
		if err == nil {
			return connection.Close()
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("the point did not start: %w", context.Cause(ctx))
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// stop returns when pointd has ended, with an error unless it did so in order.
func (p *process) stop() error {
	err := p.command.Process.Signal(syscall.SIGTERM)
	if err != nil && runtime.GOOS == "windows" && p.command.Process.Kill() == nil {
		<-p.ended
		return nil // Windows has no gentler way
	}
	select {
	case <-p.ended:
	case <-time.After(stopPatience):
		_ = p.command.Process.Kill() // fails only if it has ended
		<-p.ended
	}
	if p.exit == nil {
		return nil
	}
	log := bytes.TrimSpace(p.log.Bytes())
	return fmt.Errorf("pointd failed (%w), and last logged %q", p.exit, log[bytes.LastIndexByte(log, '\n')+1:])
}
