package wire

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"
)

// The sizes of UA-TCP (OPC 10000-6, 7.1).
const (
	// MaxMessageSize is the largest body that either side accepts.
	MaxMessageSize = 2 << 20
	// ChunkSize is a multiple of the cipher's block, since some stacks overshoot any other size.
	ChunkSize = 65520

	minChunkSize = 8192
	maxChunks    = 512
	maxReason    = 4096
	headerSize   = 8

	// WriteTimeout is how long a peer may take no byte of what we send.
	WriteTimeout = 15 * time.Second
)

// The message types, with their chunk types.
const (
	typeHello        = "HELF"
	typeAcknowledge  = "ACKF"
	typeError        = "ERRF"
	typeReverseHello = "RHEF"
	typeOpen         = "OPNF"
	typeClose        = "CLOF"
	typeFinal        = "MSGF"
	typeIntermediate = "MSGC"
	typeAbort        = "MSGA"
)

// limits is an Acknowledge, and the start of a Hello.
type limits struct {
	Version, ReceiveBuffer, SendBuffer, MaxMessage, MaxChunks uint32
}

type hello struct {
	Limits      limits
	EndpointURL string
}

// ReverseHello is how a server that dialled introduces itself. Nothing in it is proven.
type ReverseHello struct{ ServerURI, EndpointURL string }

type failure struct {
	Status ua.StatusCode
	Reason string
}

// Conn is a UA-TCP connection. One goroutine at a time may read from it.
type Conn struct {
	net.Conn
	chunkSize int // the same in both directions
	peer      limits
	buffer    []byte
	writeMu   sync.Mutex // held for all the chunks of a message
	progress  progress
}

// NewConn wraps a socket on which nothing has been said yet.
func NewConn(socket net.Conn) *Conn {
	return &Conn{Conn: socket, chunkSize: minChunkSize, progress: progress{writeTimeout: WriteTimeout}}
}

// readFrame returns a whole frame of one of the types, valid until the next call. An Error message becomes an error.
func (c *Conn) readFrame(types ...string) ([]byte, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(c, header[:]); err != nil {
		return nil, err
	}
	typ, size := string(header[:4]), binary.LittleEndian.Uint32(header[4:])
	if typ != typeError && !slices.Contains(types, typ) {
		return nil, Errorf(ua.StatusBadTCPMessageTypeInvalid, "expected the OPC UA message %s, but got %q", types[0][:3], typ)
	}
	if size < headerSize || size > uint32(c.chunkSize) {
		return nil, Errorf(ua.StatusBadTCPMessageTooLarge, "a chunk of %d bytes is outside the limits of %d to %d", size, headerSize, c.chunkSize)
	}
	c.buffer = slices.Grow(c.buffer[:0], int(size))[:size]
	copy(c.buffer, header[:])
	if _, err := io.ReadFull(c, c.buffer[headerSize:]); err != nil {
		return nil, err
	}
	if typ == typeError {
		return nil, remoteError(c.buffer[headerSize:])
	}
	return c.buffer, nil
}

func remoteError(fields []byte) error {
	var f failure
	if err := Decode(fields, &f); err != nil {
		return err
	}
	return &Error{Status: f.Status, Reason: f.Reason, Remote: true}
}

func receive[T any](c *Conn, typ string) (message T, err error) {
	frame, err := c.readFrame(typ)
	if err == nil {
		err = Decode(frame[headerSize:], &message)
	}
	return message, err
}

// write needs writeMu. A failure closes the socket, because part of a frame may have left.
func (c *Conn) write(frame []byte) error {
	err := c.writeAll(frame)
	if err != nil {
		_ = c.Close()
	}
	return err
}

func (c *Conn) send(typ string, message any) error {
	fields, err := ua.Encode(message)
	if err != nil {
		return err
	}
	c.writeMu.Lock()
	defer c.writeMu.Unlock()
	return c.write(append(binary.LittleEndian.AppendUint32([]byte(typ), uint32(headerSize+len(fields))), fields...))
}

func (c *Conn) negotiate(peer limits) error {
	size := min(ChunkSize, peer.ReceiveBuffer, peer.SendBuffer) &^ 15
	if size < minChunkSize {
		return Errorf(ua.StatusBadTCPNotEnoughResources, "buffers must have at least %d bytes", minChunkSize)
	}
	c.chunkSize, c.peer = int(size), peer
	return nil
}

func ownLimits(chunkSize int) limits {
	return limits{0, uint32(chunkSize), uint32(chunkSize), MaxMessageSize, maxChunks}
}

// Hello is the client's side of the handshake.
func (c *Conn) Hello(endpointURL string) error {
	if err := c.send(typeHello, hello{ownLimits(ChunkSize), endpointURL}); err != nil {
		return err
	}
	peer, err := receive[limits](c, typeAcknowledge)
	if err != nil {
		return err
	}
	return c.negotiate(peer)
}

// AwaitHello is the server's side of the handshake. It returns the URL that the client used.
func (c *Conn) AwaitHello() (endpointURL string, err error) {
	h, err := receive[hello](c, typeHello)
	if err == nil {
		err = c.negotiate(h.Limits)
	}
	if err == nil {
		err = c.send(typeAcknowledge, ownLimits(c.chunkSize))
	}
	return h.EndpointURL, err
}

// ReverseHello comes before the handshake where the server dialled.
func (c *Conn) ReverseHello(h ReverseHello) error { return c.send(typeReverseHello, h) }

// AwaitReverseHello reads the first message of a server that dialled.
func (c *Conn) AwaitReverseHello() (ReverseHello, error) {
	return receive[ReverseHello](c, typeReverseHello)
}

// Fail tells the peer why the connection ends, and closes it. Nobody else may be reading.
func (c *Conn) Fail(cause error) {
	status, reason := Describe(cause)
	if c.send(typeError, failure{status, strings.ToValidUTF8(reason[:min(len(reason), maxReason)], "")}) == nil {
		c.linger()
	}
	_ = c.Close()
}

// linger lets the peer read our last words: closing over unread bytes would reset the connection.
func (c *Conn) linger() {
	if tcp, ok := c.Conn.(interface{ CloseWrite() error }); ok && tcp.CloseWrite() == nil && c.SetReadDeadline(time.Now().Add(time.Second)) == nil {
		_, _ = io.CopyN(io.Discard, c, 2*MaxMessageSize)
	}
}

// DefaultPort is the registered port of OPC UA.
const DefaultPort = "4840"

// Address returns the host and port of an endpoint written as host, host:port or opc.tcp://host:port/path.
func Address(endpoint string) (string, error) {
	address := endpoint
	if scheme, rest, ok := strings.Cut(endpoint, "://"); ok {
		if !strings.EqualFold(scheme, "opc.tcp") {
			return "", fmt.Errorf("%q does not start with opc.tcp://", endpoint)
		}
		address, _, _ = strings.Cut(rest, "/")
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port, err = net.SplitHostPort(address + ":" + DefaultPort)
	}
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || address == "" || strings.ContainsAny(host, " \t/") {
		return "", fmt.Errorf("%q is not an address such as 192.0.2.1:%s", endpoint, DefaultPort)
	}
	return net.JoinHostPort(host, port), nil
}
