package interlocking

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// Capture writes frames to a pcap file as UDP datagrams. Frames of TLS channels are
// written so too, which lets Wireshark show them without a key.
type Capture struct {
	file   *os.File
	writer *pcapgo.Writer
	err    error
}

// NewCapture creates the file. It replaces an earlier capture, but no other file.
func NewCapture(path string) (*Capture, error) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !isCapture(path) {
		return nil, fmt.Errorf("%s exists and is not a pcap file", path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o644)
	if err != nil {
		return nil, err
	}
	c := &Capture{file: file, writer: pcapgo.NewWriter(file)}
	if c.err = c.writer.WriteFileHeader(1<<16, layers.LinkTypeRaw); c.err != nil {
		return nil, c.Close()
	}
	return c, nil
}

func isCapture(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	_, err = pcapgo.NewReader(io.LimitReader(file, 1<<10))
	return errors.Join(err, file.Close()) == nil
}

// Frame is an Options.Tap. It writes at once, so the file can be read while it grows.
func (c *Capture) Frame(f Frame) {
	if c.err != nil {
		return
	}
	from, to := f.Ends.Remote, f.Ends.Local
	if f.Sent {
		from, to = to, from
	}
	var packet []byte
	if packet, c.err = datagram(from, to, f.Bytes); c.err == nil {
		c.err = c.writer.WritePacket(gopacket.CaptureInfo{Timestamp: f.Time, CaptureLength: len(packet), Length: len(packet)}, packet)
	}
}

// Close returns the first error in writing.
func (c *Capture) Close() error { return errors.Join(c.err, c.file.Close()) }

func datagram(from, to netip.AddrPort, payload []byte) ([]byte, error) {
	const hops = 64
	source, destination := from.Addr().AsSlice(), to.Addr().AsSlice()
	var ip interface {
		gopacket.NetworkLayer
		gopacket.SerializableLayer
	} = &layers.IPv6{Version: 6, HopLimit: hops, NextHeader: layers.IPProtocolUDP, SrcIP: source, DstIP: destination}
	if from.Addr().Is4() {
		ip = &layers.IPv4{Version: 4, TTL: hops, Protocol: layers.IPProtocolUDP, SrcIP: source, DstIP: destination}
	}
	udp := &layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ip, udp, gopacket.Payload(payload))
	return buffer.Bytes(), err
}
