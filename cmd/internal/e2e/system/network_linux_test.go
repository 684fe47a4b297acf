package system

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host"
	"example.org/pointhost/signing"
)

func at(port int) string { return fmt.Sprint("127.0.0.1:", port) }

func occupyUDP(t *testing.T, port int) io.Closer {
	socket, err := net.ListenPacket("udp", at(port))
	must(t, err)
	t.Cleanup(func() { _ = socket.Close() }) // the test may have freed it
	return socket
}

// warns waits until the point has exactly one warning for each text, which that warning contains.
func (v viewer) warns(texts ...string) {
	v.t.Helper()
	for {
		values, err := v.Read(v.ctx, uaclient.Node("Point.Warnings"))
		if err != nil {
			v.t.Fatalf("the warnings do not become %q: %v", texts, err)
		}
		if got, _ := values[0].Data.([]string); slices.EqualFunc(got, texts, strings.Contains) {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func TestAChannelThatCannotBeBoundIsShownAndTriedAgain(t *testing.T) {
	t.Parallel()
	for _, withItem := range []bool{false, true} {
		t.Run(fmt.Sprint("config item ", withItem), func(t *testing.T) {
			t.Parallel()
			ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
			if withItem {
				d := sitetest.Point(t, s)
				text := fmt.Sprintf("network: {channels: [{local: %q, remote: %q}, {local: %q, remote: %q}]}\nsmi: {max_connection_time: 1s}",
					at(s.Port(0)), at(s.Port(4)), at(s.Port(1)), at(s.Port(5)))
				pkg, err := mdm.NewPackage(sitetest.Pack(t, s, signing.Config, "1.0.0", []byte(text)))
				must(t, err)
				point := connectMDM(t, s)
				must(t, point.Preload(ctx, pkg))
				_, err = point.Activate(ctx, mdm.Options{Wait: true})
				point.Close()
				must(t, errors.Join(err, d.Stop()))
			}
			squatter := occupyUDP(t, s.Port(0))
			sitetest.Point(t, s)
			eil, v := sitetest.Interlocking(t, s, interlocking.Options{}), connectViewer(t, s)
			must(t, eil.WaitEstablished(ctx))
			must(t, eil.Throw(ctx, abi.Left))
			v.warns("RaSTA channel 1: listen udp4 " + at(s.Port(0)) + ": bind: address already in use")
			shows(v, map[string]int32{"Point.StatusTechnical": 2, "SCP.TransportChannelRasta1.Status": 4, "SCP.TransportChannelRasta2.Status": 3})

			must(t, squatter.Close())
			v.warns()
			shows(v, map[string]int32{"Point.StatusTechnical": 1, "SCP.TransportChannelRasta1.Status": 3})
			if n := eil.Diagnostics().Disconnections; n > 0 {
				t.Errorf("%d disconnections", n)
			}
		})
	}
}

func TestAPointWithNoAddressAtItsStartServesOnceItHasThem(t *testing.T) {
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	listener, err := net.Listen("tcp", at(s.Port(2)))
	must(t, err)
	squatters := []io.Closer{occupyUDP(t, s.Port(0)), occupyUDP(t, s.Port(1))}
	d := sitetest.Point(t, s)
	must(t, await(ctx, t, d, in(host.WaitingForPDIOrMaintenance)))

	must(t, listener.Close())
	for socket, err := net.Dial("tcp", at(s.Port(2))); err != nil || socket.Close() != nil; socket, err = net.Dial("tcp", at(s.Port(2))) {
		must(t, ctx.Err())
		time.Sleep(10 * time.Millisecond)
	}
	connectViewer(t, s).warns("RaSTA channel 1", "RaSTA channel 2")
	status, err := connectMDM(t, s).Status(ctx)
	if err != nil || len(status.Warnings) != 2 {
		t.Errorf("an MDM sees %+v, %v", status, err)
	}

	for _, squatter := range squatters {
		must(t, squatter.Close())
	}
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	must(t, eil.Throw(ctx, abi.Left))
}

// marks asks the kernel for the DSCP of each socket of this process whose local port, or else whose peer's port, is the given one.
func marks(t *testing.T, port int, name func(fd int) (syscall.Sockaddr, error)) []int {
	entries, err := os.ReadDir("/proc/self/fd")
	must(t, err)
	found := map[int]bool{}
	for _, entry := range entries {
		fd, _ := strconv.Atoi(entry.Name())
		class := -1
		switch address, _ := name(fd); a := address.(type) {
		case *syscall.SockaddrInet4:
			if a.Port == port {
				class, _ = syscall.GetsockoptInt(fd, syscall.IPPROTO_IP, syscall.IP_TOS)
			}
		case *syscall.SockaddrInet6:
			if a.Port == port {
				class, _ = syscall.GetsockoptInt(fd, syscall.IPPROTO_IPV6, syscall.IPV6_TCLASS)
			}
		}
		if class >= 0 {
			found[class>>2] = true
		}
	}
	return slices.Sorted(maps.Keys(found))
}

func TestEachInterfaceHasItsOwnDSCP(t *testing.T) {
	t.Parallel()
	const sci, smi, sdi = 46, 10, 18 // EF, AF11 and AF21
	for _, loopback := range []string{"127.0.0.1", "::1"} {
		t.Run(loopback, func(t *testing.T) {
			mdmSide, err := net.Listen("tcp", net.JoinHostPort(loopback, "0"))
			if err != nil {
				t.Skip("this machine has no such address: ", err)
			}
			defer func() { must(t, mdmSide.Close()) }()
			ctx, s, other := sitetest.Context(t), sitetest.New(t, site.Options{ReverseConnect: mdmSide.Addr().String(), MDMWait: time.Minute}), sitetest.New(t, site.Options{})
			sitetest.Edit(t, s, "  transport: udp", "  dscp: {sci: EF, smi: 10, sdi: af21}")
			sitetest.Edit(t, s, "  certificate:", fmt.Sprintf("  listen_sdi: %q\n  certificate:", at(other.Port(2))))
			rewrite("point.yaml", func(b []byte) []byte {
				return []byte(strings.ReplaceAll(string(b), "127.0.0.1:", net.JoinHostPort(loopback, "")))
			})(t, s)
			sitetest.Point(t, s)
			want := func(what string, port int, name func(int) (syscall.Sockaddr, error), want ...int) {
				t.Helper()
				if got := marks(t, port, name); !slices.Equal(got, want) {
					t.Errorf("%s: DSCP %v, want %v", what, got, want)
				}
			}
			dial := func(file string, port int) *uaclient.Client {
				config, err := mdm.LoadConfig(s.Dir + "/" + file)
				must(t, err)
				client, err := uaclient.Dial(ctx, net.JoinHostPort(loopback, strconv.Itoa(port)), config.Client)
				must(t, err)
				t.Cleanup(func() { _ = client.Close() }) // the point may have gone first
				return client
			}
			want("channel 1", s.Port(0), syscall.Getsockname, sci)
			want("channel 2", s.Port(1), syscall.Getsockname, sci)

			dialled, err := mdmSide.Accept()
			must(t, err)
			defer func() { must(t, dialled.Close()) }()
			want("a reverse connect", mdmSide.Addr().(*net.TCPAddr).Port, syscall.Getpeername, smi)

			dial("mdm.yaml", s.Port(2))
			want("a maintainer", s.Port(2), syscall.Getsockname, smi)
			dial("viewer.yaml", s.Port(2))
			want("a maintainer and a read-only client", s.Port(2), syscall.Getsockname, smi, sdi)

			_, err = dial("mdm.yaml", other.Port(2)).Call(ctx, uaclient.Node("SMI"), uaclient.Node("SMI", "RegistrationsReady"))
			if !errors.Is(err, ua.StatusBadUserAccessDenied) {
				t.Errorf("a maintainer's call at the SDI listener: %v", err)
			}
			want("the SDI listener", other.Port(2), syscall.Getsockname, sdi)
		})
	}
}
