package confine

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	kernel "github.com/landlock-lsm/go-landlock/landlock/syscall"
)

// What a confined process cannot do is tried in pointd's own child, by the system tests.

const folderVariable = "POINTHOST_CONFINED_TO"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAConfinedProcessResolvesNamesOverTCPAndMissesItsFolder(t *testing.T) {
	if folder := os.Getenv(folderVariable); folder != "" {
		beConfined(t, folder)
	}
	if _, err := kernel.LandlockGetABIVersion(); err != nil {
		t.Skip("this system has no Landlock:", err)
	}
	folder := filepath.Join(t.TempDir(), "logs")
	check(t, os.Mkdir(folder, 0o700))
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	child.Env = append(os.Environ(), folderVariable+"="+folder)
	output, err := child.StdoutPipe()
	check(t, err)
	check(t, child.Start())
	said := make([]byte, 1000)
	n, _ := output.Read(said)
	check(t, os.Rename(folder, folder+".old"))
	check(t, os.Mkdir(folder, 0o700))
	if err := child.Wait(); err != nil || string(said[:n]) != "confined" {
		t.Errorf("%v: %s", err, said[:n])
	}
}

// beConfined exits by itself, since the end of a test may write files.
func beConfined(t *testing.T, folder string) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	outdated := make(chan error)
	check(t, Self(Rights{Folders: []string{folder}, Outdated: func(err error) { outdated <- err }}))

	_, err = net.DefaultResolver.LookupHost(t.Context(), "localhost")
	check(t, err)
	query, err := net.DefaultResolver.Dial(t.Context(), "udp", server.Addr().String())
	check(t, err)
	_, err = server.Accept()
	check(t, errors.Join(err, query.Close()))

	_, err = os.Stdout.WriteString("confined")
	check(t, err)
	if err := <-outdated; !strings.Contains(err.Error(), folder) {
		t.Fatal(err)
	}
	syscall.Exit(0)
}
