package wire

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"
)

// Channel is a secure channel (OPC 10000-6, 6.7), in the mode SignAndEncrypt or with no security at all.
// One goroutine calls Receive; any may call Send.
type Channel struct {
	Security
	conn   *Conn
	id     uint32
	server bool

	opened func(frame []byte) error // handles a message of the type OPN
	asym   *uapolicy.EncryptionAlgorithm

	sending      atomic.Pointer[token]
	sentSequence uint32 // guarded by conn.writeMu

	tokens           []*token // what the peer may use, oldest first
	receivedSequence uint32
	receivedAny      bool
	renewalNonce     atomic.Pointer[[]byte] // of the client's unanswered OpenSecureChannel
}

// token is one generation of symmetric keys.
type token struct {
	id       uint32
	keys     *uapolicy.EncryptionAlgorithm
	created  time.Time
	lifetime time.Duration
	next     atomic.Pointer[token]
}

// expired allows the grace of a quarter that OPC 10000-4, 5.5.2 asks for.
func (t *token) expired() bool { return time.Since(t.created) > t.lifetime+t.lifetime/4 }

// Message is a request or response.
type Message struct {
	RequestID uint32
	Body      []byte
	Aborted   error // set, with no body, if the sender gave up half way
}

const (
	symmetricHeaderSize = headerSize + 8 // with the ids of channel and token
	sequenceHeaderSize  = 8
)

// Receive returns the next message, and renews tokens on the way. The error is
// [io.EOF] if the peer closed the channel. After any error the channel is lost.
func (ch *Channel) Receive(limit int) (Message, error) {
	var (
		m     Message
		parts [][]byte
		size  int
	)
	ch.conn.progress.awaitMessage()
	for chunks := 0; ; {
		frame, err := ch.conn.readFrame(typeFinal, typeIntermediate, typeAbort, typeOpen, typeClose)
		if err != nil {
			return m, err
		}
		typ := string(frame[:4])
		if typ == typeOpen {
			if err := ch.opened(frame); err != nil {
				return m, err
			}
			continue
		}
		requestID, part, err := ch.unsealSymmetric(frame)
		switch chunks++; {
		case err != nil:
			return m, err
		case typ == typeClose:
			return m, io.EOF
		case chunks > 1 && requestID != m.RequestID:
			return m, Errorf(ua.StatusBadSequenceNumberInvalid, "the chunks of two messages are mixed")
		case typ == typeAbort:
			return Message{RequestID: requestID, Aborted: remoteError(part)}, nil
		case size+len(part) > limit || chunks > maxChunks:
			return m, Errorf(ua.StatusBadTCPMessageTooLarge, "a message is over the limit of %d bytes or %d chunks", limit, maxChunks)
		}
		m.RequestID = requestID
		parts = append(parts, part)
		size += len(part)
		if typ == typeFinal {
			m.Body = part
			if chunks > 1 {
				m.Body = slices.Concat(parts...)
			}
			return m, nil
		}
	}
}

func (ch *Channel) unsealSymmetric(frame []byte) (requestID uint32, part []byte, err error) {
	if len(frame) < symmetricHeaderSize || binary.LittleEndian.Uint32(frame[headerSize:]) != ch.id {
		return 0, nil, Errorf(ua.StatusBadTCPSecureChannelUnknown, "a chunk belongs to another channel")
	}
	tokenID := binary.LittleEndian.Uint32(frame[headerSize+4:])
	i := slices.IndexFunc(ch.tokens, func(t *token) bool { return t.id == tokenID })
	if i < 0 || ch.tokens[i].expired() {
		return 0, nil, Errorf(ua.StatusBadSecureChannelTokenUnknown, "the security token is unknown or has expired")
	}
	requestID, part, err = ch.unseal(frame, symmetricHeaderSize, ch.tokens[i].keys)
	if err == nil && i > 0 && ch.server {
		// The client has moved on to newer keys, and so do we. A client, though, accepts older ones
		// until they expire: node-opcua answers a Publish under the token that the request came with.
		if slices.Contains(ch.tokens[:i], ch.sending.Load()) {
			ch.sending.Store(ch.tokens[i])
		}
		ch.tokens = slices.Delete(ch.tokens, 0, i)
	}
	return requestID, part, err
}

// unseal decrypts and verifies a chunk, and checks its sequence number. The part shares no memory with the frame.
func (ch *Channel) unseal(frame []byte, sealedFrom int, keys *uapolicy.EncryptionAlgorithm) (requestID uint32, part []byte, err error) {
	if ch.Secure() {
		var ok bool
		if part, ok = decrypt(frame, sealedFrom, keys); !ok {
			return 0, nil, Errorf(ua.StatusBadSecurityChecksFailed, "a chunk is not signed and encrypted with the right keys")
		}
	} else {
		part = slices.Clone(frame[sealedFrom:])
	}
	if len(part) < sequenceHeaderSize {
		return 0, nil, Errorf(ua.StatusBadDecodingError, "a chunk has no sequence header")
	}
	sequence, last := binary.LittleEndian.Uint32(part), ch.receivedSequence
	if wrapped := last >= math.MaxUint32-1024 && sequence < 1024; ch.receivedAny && sequence != last+1 && !wrapped {
		return 0, nil, Errorf(ua.StatusBadSequenceNumberInvalid, "chunk %d follows chunk %d", sequence, last)
	}
	ch.receivedSequence, ch.receivedAny = sequence, true
	return binary.LittleEndian.Uint32(part[4:]), part[sequenceHeaderSize:], nil
}

// paddingSizeBytes is 2 if the key that encrypts has over 2048 bits. An RSA signature is as long as its key.
func paddingSizeBytes(signatureLength int) int {
	if signatureLength > 256 {
		return 2
	}
	return 1
}

func decrypt(frame []byte, sealedFrom int, keys *uapolicy.EncryptionAlgorithm) ([]byte, bool) {
	plain, err := keys.Decrypt(frame[sealedFrom:])
	end, sizeBytes := len(plain)-keys.RemoteSignatureLength(), paddingSizeBytes(keys.SignatureLength())
	if err != nil || end < sizeBytes || keys.VerifySignature(append(frame[:sealedFrom], plain[:end]...), plain[end:]) != nil {
		return nil, false
	}
	padding := int(plain[end-1])
	if sizeBytes == 2 {
		padding = padding<<8 | int(plain[end-2])
	}
	if end -= padding + sizeBytes; end < 0 {
		return nil, false
	}
	return plain[:end], true
}

// seal returns a chunk that starts with the header, whose size it fills in. It needs conn.writeMu.
func (ch *Channel) seal(header []byte, requestID uint32, part []byte, keys *uapolicy.EncryptionAlgorithm) ([]byte, error) {
	ch.sentSequence++
	frame := append(make([]byte, 0, len(header)+sequenceHeaderSize+len(part)+64), header...)
	frame = binary.LittleEndian.AppendUint32(frame, ch.sentSequence)
	frame = append(binary.LittleEndian.AppendUint32(frame, requestID), part...)
	if !ch.Secure() {
		binary.LittleEndian.PutUint32(frame[4:], uint32(len(frame)))
		return frame, nil
	}
	block, sizeBytes := keys.PlaintextBlockSize(), paddingSizeBytes(keys.RemoteSignatureLength())
	plain := len(frame) - len(header) + sizeBytes + keys.SignatureLength()
	padding := (block - plain%block) % block
	for range padding + 1 {
		frame = append(frame, byte(padding))
	}
	if sizeBytes == 2 {
		frame = append(frame, byte(padding>>8))
	}
	binary.LittleEndian.PutUint32(frame[4:], uint32(len(header)+(plain+padding)/block*keys.BlockSize()))
	signature, err := keys.Signature(frame)
	if err != nil {
		return nil, err
	}
	frame = append(frame, signature...)
	sealed, err := keys.Encrypt(frame[len(header):])
	return append(frame[:len(header)], sealed...), err
}

// partSize is the bytes of a body that fit in a chunk, beside a signature and a block of padding.
func (ch *Channel) partSize() int {
	return ch.conn.chunkSize - symmetricHeaderSize - sequenceHeaderSize - 32 - 16
}

// MaxSendSize returns the size of the largest body that the peer accepts.
func (ch *Channel) MaxSendSize() int {
	size := uint64(MaxMessageSize)
	if peer := ch.conn.peer.MaxMessage; peer != 0 {
		size = min(size, uint64(peer))
	}
	if peer := ch.conn.peer.MaxChunks; peer != 0 {
		size = min(size, uint64(peer)*uint64(ch.partSize()))
	}
	return int(size)
}

// Send sends a body from [Encode]. One over [Channel.MaxSendSize] is refused, and leaves the channel usable.
func (ch *Channel) Send(requestID uint32, body []byte) error {
	if limit := ch.MaxSendSize(); len(body) > limit {
		return Errorf(ua.StatusBadEncodingLimitsExceeded, "a message of %d bytes is over the peer's limit of %d", len(body), limit)
	}
	return ch.sendChunks(typeFinal, requestID, body)
}

func (ch *Channel) sendChunks(lastType string, requestID uint32, body []byte) error {
	ch.conn.writeMu.Lock()
	defer ch.conn.writeMu.Unlock()
	t := ch.sending.Load()
	for next := t.next.Load(); next != nil && time.Since(t.created) > t.lifetime; next = t.next.Load() {
		t = next // the client has been silent since it renewed
	}
	header := make([]byte, symmetricHeaderSize)
	binary.LittleEndian.PutUint32(header[headerSize:], ch.id)
	binary.LittleEndian.PutUint32(header[headerSize+4:], t.id)
	for len(body) > 0 {
		part := body[:min(len(body), ch.partSize())]
		copy(header, typeIntermediate)
		if body = body[len(part):]; len(body) == 0 {
			copy(header, lastType)
		}
		frame, err := ch.seal(header, requestID, part, t.keys)
		if err == nil {
			err = ch.conn.write(frame)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Close is how a client ends the channel and its connection.
func (ch *Channel) Close() {
	if body, err := Encode(&ua.CloseSecureChannelRequest{RequestHeader: RequestHeader(nil, 0)}); err == nil {
		_ = ch.sendChunks(typeClose, math.MaxUint32, body) // closing the socket says the same
	}
	_ = ch.conn.Close()
}

// RequestHeader returns a header that can be encoded. The session's token may be nil.
func RequestHeader(session *ua.NodeID, handle uint32) *ua.RequestHeader {
	if session == nil {
		session = ua.NewTwoByteNodeID(0)
	}
	return &ua.RequestHeader{AuthenticationToken: session, Timestamp: time.Now(), RequestHandle: handle}
}

// ResponseHeader returns a header that can be encoded.
func ResponseHeader(handle uint32) *ua.ResponseHeader {
	return &ua.ResponseHeader{Timestamp: time.Now(), RequestHandle: handle, ServiceDiagnostics: new(ua.DiagnosticInfo)}
}
