package interlocking

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/rasta/transport"
)

// Console is one run of "pointctl interlocking".
type Console struct {
	In  io.Reader
	Out io.Writer
	// Script runs if Scripted is set. Otherwise the commands come from In.
	Script   []Step
	Scripted bool

	JSON, Frames bool
	Pcap         string
	Timeout      time.Duration
	// KeyLog names a file to which the secrets of TLS connections are appended, as SSLKEYLOGFILE does.
	KeyLog string
}

// Run connects, runs the commands, and closes the PDI and the connection.
func (c Console) Run(ctx context.Context, settings Settings) (err error) {
	trace := &Trace{Out: c.Out, JSON: c.JSON, Codec: settings.RaSTA.Codec}
	var capture *Capture
	if c.Pcap != "" {
		if capture, err = NewCapture(c.Pcap); err != nil {
			return cli.BadInput(err)
		}
		defer func() { err = errors.Join(err, capture.Close()) }()
	}
	if c.KeyLog != "" && settings.Network.Protocol == transport.TLS {
		keys, openErr := os.OpenFile(c.KeyLog, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		if openErr != nil {
			return cli.BadInput(fmt.Errorf("SSLKEYLOGFILE: %w", openErr))
		}
		defer func() { err = errors.Join(err, keys.Close()) }()
		settings.Network.KeyLog = keys
	}
	editor, restore := c.lineEditor()
	if editor != nil {
		defer func() { err = errors.Join(err, restore()) }()
		trace.Out = editor
		trace.note("help", "Type help for the commands, and Ctrl-D to end.")
	}
	x, err := Start(settings, Options{Diagnose: true, Observe: trace.Event, Tap: func(f Frame) {
		if c.Frames {
			trace.Frame(f)
		}
		if capture != nil {
			capture.Frame(f)
		}
	}})
	if err != nil {
		return err
	}
	defer x.Close()

	switch session := (&Session{Interlocking: x, Trace: trace, Timeout: c.Timeout}); {
	case c.Scripted:
		return session.Run(ctx, c.Script)
	case editor != nil:
		defer editor.SetPrompt("")
		return session.Converse(ctx, editor.ReadLine)
	default:
		return session.Follow(ctx, c.In)
	}
}

// lineEditor keeps the trace from running through what a person is typing. It is nil without a terminal.
func (c Console) lineEditor() (editor *term.Terminal, restore func() error) {
	in, inFile := c.In.(*os.File)
	out, outFile := c.Out.(*os.File)
	if c.Scripted || c.JSON || !inFile || !outFile {
		return nil, nil
	}
	width, height, err := term.GetSize(int(out.Fd()))
	if err != nil {
		return nil, nil
	}
	cooked, err := term.MakeRaw(int(in.Fd()))
	if err != nil {
		return nil, nil
	}
	editor = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{in, out}, "> ")
	if width > 0 {
		_ = editor.SetSize(width, height) // else it takes 80 columns
	}
	return editor, func() error { return term.Restore(int(in.Fd()), cooked) }
}
