package gpiovm

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/site/sitetest"
)

// console is a pointctl commission on a pseudo-terminal.
type console struct {
	t        *testing.T
	keyboard *os.File
	command  *exec.Cmd
	record   string

	mu     sync.Mutex
	screen strings.Builder
}

func (c *console) Write(b []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.screen.Write(b)
}

func commission(t *testing.T, s *station, environment ...string) *console {
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	must(t, unix.IoctlSetPointerInt(int(master.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(master.Fd()), unix.TIOCGPTN)
	must(t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	c := &console{t: t, keyboard: master, record: t.TempDir() + "/record.json"}
	c.command = exec.CommandContext(t.Context(), "/pointctl", "commission", "-c", s.site.Dir, "-o", c.record)
	c.command.Stdin, c.command.Stdout, c.command.Stderr, c.command.Env = terminal, terminal, terminal, environment
	must(t, c.command.Start())
	must(t, terminal.Close())
	go io.Copy(c, master) //nolint:errcheck // it ends with the terminal
	t.Cleanup(func() {
		_ = c.command.Wait() // the test may have waited already
		if must(t, master.Close()); t.Failed() {
			c.mu.Lock()
			defer c.mu.Unlock()
			t.Log(c.screen.String())
		}
	})
	return c
}

// sees reports whether the screen has the text, and if so forgets it and all before.
func (c *console) sees(text string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, rest, found := strings.Cut(c.screen.String(), text)
	if found {
		c.screen.Reset()
		c.screen.WriteString(rest)
	}
	return found
}

func (c *console) answer(question, keys string) {
	c.t.Helper()
	eventually(c.t, "the screen has "+question, true, func() bool { return c.sees(question) })
	c.press(keys)
}

func (c *console) press(keys string) {
	if keys != "" {
		_, err := c.keyboard.WriteString(keys)
		must(c.t, err)
	}
}

func (c *console) holdUntil(what string, done func() bool) {
	c.t.Helper()
	eventually(c.t, what, true, func() bool {
		c.press(" ")
		time.Sleep(20 * time.Millisecond)
		return done()
	})
}

func (c *console) exits(want int) {
	c.t.Helper()
	if _ = c.command.Wait(); c.command.ProcessState.ExitCode() != want {
		c.t.Errorf("the exit code is %d, want %d", c.command.ProcessState.ExitCode(), want)
	}
}

func TestCommissioning(t *testing.T) {
	s := wireStation(t, abi.Non4Wire, non4WireLines, "B")
	sitetest.Edit(t, s.site, "max_operation_time: 30s", "max_operation_time: 5s")
	c := commission(t, s)
	operate := func(line, name string) {
		s.contacts.raise(line)
		c.answer(name, "")
		s.contacts.lower(line)
		c.answer(name, "")
	}
	c.answer("Press the local reset", "")
	c.answer("what keeps the motors off", "")
	operate("RESET", "  reset ")
	c.answer("Press Enter", "")
	operate("NO_POWER", "  power_good ")
	c.press("\r")
	eventually(t, "the lamp of FALLBACK_MODE is tried", true, func() bool { return s.panel.isHigh("LAMP_F") })
	c.answer("[y/n]", "y")

	leave := func(motor, from string) {
		c.answer("Hold the space bar", "")
		s.motor.expect("GO_R")
		c.holdUntil("the motor runs", func() bool { return s.motor.high() == motor })
		s.contacts.lower(from)
	}
	throw := func(motor, from, to, answer string) {
		leave(motor, from)
		s.motor.await("GO_R") // the key is not held
		c.holdUntil("the motor runs again", func() bool { return s.motor.high() == motor })
		s.contacts.raise(to)
		c.holdUntil("the throw ends", func() bool { return c.sees("[l/r]") })
		s.motor.expect("GO_R")
		c.press(answer)
	}
	throw("GO_L GO_R", "B", "A", "l")
	throw("", "A", "B", "r")
	c.answer("gauge", "\r")
	leave("GO_L GO_R", "B")
	c.holdUntil("the operation time is over", func() bool { return c.sees("(operation time)") })
	s.motor.expect("GO_R")
	c.answer("press Enter", "\r")
	throw("", "A", "B", "r")
	c.answer("Take the gauge out", "\r")
	c.exits(0)

	var record struct {
		Result, Wiring string
		Throws         []struct{ To string }
		Obstruction    struct{ MS int }
		Untried        []string
	}
	must(t, json.Unmarshal([]byte(read(t, c.record)), &record))
	if record.Result != "passed" || len(record.Throws) != 2 || record.Obstruction.MS < 4900 || record.Untried != nil {
		t.Errorf("the record is %+v", record)
	}

	// pointd takes the record's digest as a pin, and holds the lines against another check.
	pinned := read(t, s.site.Config()) + "\nwiring: " + record.Wiring
	write(t, s.site.Config(), pinned)
	s.pointd = sitetest.StartPointd(t, "/pointd", s.site)
	s.panel.await("LAMP_R")
	c = commission(t, s)
	c.answer("stop pointd first", "")
	c.exits(1)
	write(t, s.site.Config(), strings.Replace(pinned, "detect_left: A, detect_right: B", "detect_left: B, detect_right: A", 1))
	if output, err := exec.Command("/pointd", "--check", "--config", s.site.Config()).CombinedOutput(); err == nil || !strings.Contains(string(output), "pins the wiring") {
		t.Errorf("with left and right swapped, the check gives %v: %s", err, output)
	}
}

func TestCommissioningRefusesARemoteLoginWithoutALocalReset(t *testing.T) {
	c := commission(t, wireStation(t, abi.FourWire, fourWireLines), "SSH_TTY=/dev/pts/0")
	c.answer("remote login", "")
	c.exits(2)
}
