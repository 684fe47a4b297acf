package gpiovm

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// delivered is the folder with the Debian package and the install guide.
const delivered = "/opt/board"

// The other tests of the board use what this one installs, so it stands first in the first of their files.
func TestBoardFollowsTheInstallGuide(t *testing.T) {
	needBoard(t)
	if kB, swap := field(t, "/proc/meminfo", "MemTotal"), field(t, "/proc/meminfo", "SwapTotal"); kB > 256<<10 || swap > 0 {
		t.Fatalf("the board has %d kB of memory, and %d kB of swap", kB, swap)
	}
	shell := exec.CommandContext(t.Context(), "runuser", "--user", "admin", "--", "bash", "-exc", guideCommands(t, "## At the trackside"))
	shell.Dir, shell.Stdout, shell.Stderr = delivered, t.Output(), t.Output()
	must(t, shell.Run())

	run(t, "systemctl", "is-enabled", "pointd")
	run(t, "systemctl", "is-active", "pointd")
	if n := unit(t, "NRestarts"); n > 0 {
		t.Errorf("pointd was restarted %d times", n)
	}
	if cause := status(t).FallbackCause; cause != "" {
		t.Errorf("the point is in FALLBACK_MODE: %s", cause)
	}
	if n := killsForMemory(t); n > 0 {
		t.Errorf("the kernel has killed %d processes for memory", n)
	}
	run(t, "systemctl", "stop", "pointd")
}

// guideCommands returns the shell blocks between a heading of the install guide and the next.
func guideCommands(t *testing.T, heading string) (script string) {
	_, section, _ := strings.Cut(read(t, delivered+"/install.md"), "\n"+heading+"\n")
	section, _, _ = strings.Cut(section, "\n##")
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(section, -1) {
		script += block[1]
	}
	if script == "" {
		t.Fatalf("the guide has no commands under %q", heading)
	}
	return script
}

func TestBoardSwapsTheGoLogic(t *testing.T) {
	needBoard(t)
	if !strings.Contains(read(t, filepath.Join(installed.Dir, "logic.tar")), string(modules.Reference())) {
		t.Fatal("the guide's point does not begin with the Go logic")
	}
	first, dropped, last := goLogic(t, 1), goLogic(t, 2), goLogic(t, 3)
	s := startService(t, "")
	check := s.steady()
	s.swap(first)
	// The board has no room for three, so the replaced logic must be freed, and then the replaced preload.
	s.preload(dropped)
	s.swap(last)
	check()
}

func TestBoardRefusesTheHeavyModule(t *testing.T) {
	needBoard(t)
	heavy := signedLogic(t, "2.0.0", heavyModule())
	s := startService(t, "")
	check := s.steady()
	before := status(t).Items[signing.Logic].Current

	output, err := s.throwDuring(mdmCommand(t, "preload", heavy.path))
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 {
		t.Errorf("the preload ended with %v, want exit code 1", err)
	}
	if !slices.ContainsFunc(strings.Split(output, "\n"), namesTheShortage) {
		t.Error("no line says how much memory the module needs, and how much there is")
	}
	s.throw()
	s.throw()
	s.logMemory("after the refusal")

	if logic := status(t).Items[signing.Logic]; logic.Current.Digest != before.Digest || logic.Preloaded.Exists() {
		t.Errorf("the point ran %+v, and now holds %+v", before, logic)
	}
	check()
}

func namesTheShortage(line string) bool {
	return strings.Contains(line, "of memory") && len(regexp.MustCompile(`\d MB`).FindAllString(line, -1)) >= 2
}

// heavyModule is the C logic with functions of 16 KiB that nothing calls. It is just within the
// limits of the ABI, and takes the interpreter more memory than the board has.
func heavyModule() []byte {
	module := sandboxtest.Parse(modules.C())
	code := sandboxtest.Asm("const 0 %s drop", strings.Repeat("eqz ", 16<<10-8))
	for range 250 {
		module.Func(sandboxtest.Signature(0, 0), 0, code)
	}
	return module.Bytes()
}

// goLogic returns the Go logic as version 1.minor.0, with a function that no other version has.
func goLogic(t *testing.T, minor int) logicPackage {
	module := sandboxtest.Parse(modules.Reference())
	module.Func(sandboxtest.Signature(0, 1), 0, sandboxtest.Asm("const %d", minor))
	return signedLogic(t, signing.Version(fmt.Sprintf("1.%d.0", minor)), module.Bytes())
}

// signers holds the keys that the install guide makes.
var signers []*pack.Key

type logicPackage struct {
	path    string
	version signing.Version
}

// signedLogic makes a package that the point trusts. "pointctl pack" would load the module, here on the board.
func signedLogic(t *testing.T, version signing.Version, wasm []byte) logicPackage {
	if signers == nil {
		signers = []*pack.Key{openKey(t, "supplier"), openKey(t, "manager")}
	}
	data, err := pack.New(signing.Manifest{Item: signing.Logic, Version: version}, wasm, signers...)
	must(t, err)
	path := filepath.Join(t.TempDir(), "logic.tar")
	must(t, os.WriteFile(path, data, 0o600))
	return logicPackage{path, version}
}

func openKey(t *testing.T, role string) *pack.Key {
	defer debug.FreeOSMemory() // scrypt takes 64 MB
	key, err := pack.ParseKey([]byte(read(t, filepath.Join(installed.Dir, "keys", role+".key"))), nil)
	must(t, err)
	return key
}
