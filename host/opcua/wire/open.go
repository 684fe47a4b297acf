package wire

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"
)

// Policies is the security policies that we speak, the best first.
var Policies = []string{ua.SecurityPolicyURIAes256Sha256RsaPss, ua.SecurityPolicyURIBasic256Sha256}

// The limits of opening a channel.
const (
	MinTokenLifetime = time.Second
	MaxTokenLifetime = time.Hour
	NonceSize        = 32

	maxOpenSize  = 16 << 10 // with a chain of certificates
	maxRSABlocks = 8        // each costs a private-key operation before the sender is proven
	maxTokens    = 4
)

// Security is the policy and the two ends of a channel. With the policy None it has no ends.
type Security struct {
	Policy string
	Key    *rsa.PrivateKey
	Local  []*x509.Certificate // ours, followed by its issuers
	Remote []*x509.Certificate
}

// Secure reports whether messages are signed and encrypted.
func (s *Security) Secure() bool { return s.Policy != ua.SecurityPolicyURINone }

func (s *Security) mode() ua.MessageSecurityMode {
	if s.Secure() {
		return ua.MessageSecurityModeSignAndEncrypt
	}
	return ua.MessageSecurityModeNone
}

// Concat returns a chain as messages carry it.
func Concat(chain []*x509.Certificate) (der []byte) {
	for _, c := range chain {
		der = append(der, c.Raw...)
	}
	return der
}

// ParseChain reads a certificate, and the issuers that may follow it.
func ParseChain(der []byte) ([]*x509.Certificate, error) {
	const maxChain, maxKeyBits = 6, 8192
	chain, err := x509.ParseCertificates(bytes.Clone(der))
	if err != nil {
		return nil, Errorf(ua.StatusBadCertificateInvalid, "the certificate cannot be read: %v", err)
	}
	if len(chain) == 0 || len(chain) > maxChain {
		return nil, Errorf(ua.StatusBadCertificateInvalid, "expected 1 to %d certificates, but got %d", maxChain, len(chain))
	}
	for _, c := range chain {
		if key, ok := c.PublicKey.(*rsa.PublicKey); ok && key.N.BitLen() > maxKeyBits { // checking its signatures would take long
			return nil, Errorf(ua.StatusBadCertificatePolicyCheckFailed, "a key in the chain has over %d bits", maxKeyBits)
		}
	}
	return chain, nil
}

// NewNonce returns fresh random bytes.
func NewNonce() []byte {
	nonce := make([]byte, NonceSize)
	_, _ = rand.Read(nonce) // never fails
	return nonce
}

// Prove returns our signature for CreateSession or ActivateSession, over the peer's certificate and nonce.
func (ch *Channel) Prove(nonce []byte) (*ua.SignatureData, error) {
	signature, err := ch.asym.Signature(slices.Concat(ch.Remote[0].Raw, nonce))
	return &ua.SignatureData{Algorithm: ch.asym.SignatureURI(), Signature: signature}, err
}

// CheckProof checks the peer's counterpart of [Channel.Prove]. Older stacks sign our whole chain.
func (ch *Channel) CheckProof(proof *ua.SignatureData, nonce []byte) error {
	for _, certificate := range [][]byte{ch.Local[0].Raw, Concat(ch.Local)} {
		if ch.asym.VerifySignature(slices.Concat(certificate, nonce), proof.Signature) == nil {
			return nil
		}
	}
	return Errorf(ua.StatusBadApplicationSignatureInvalid, "the session is not signed with the certificate's key")
}

func (ch *Channel) secure(s Security) (err error) {
	ch.Security = s
	var remote *rsa.PublicKey
	if s.Secure() {
		if remote, _ = s.Remote[0].PublicKey.(*rsa.PublicKey); remote == nil {
			return Errorf(ua.StatusBadCertificatePolicyCheckFailed, "the certificate has no RSA key")
		}
	}
	if ch.asym, err = uapolicy.Asymmetric(s.Policy, s.Key, remote); err != nil {
		return Errorf(ua.StatusBadCertificatePolicyCheckFailed, "%v", err)
	}
	return nil
}

// openHeader is what stands in clear in a message of the type OPN.
type openHeader struct {
	ChannelID  uint32
	Policy     string
	Sender     []byte
	Thumbprint []byte // of the receiver's certificate
}

func parseOpenHeader(frame []byte) (h openHeader, size int, err error) {
	if len(frame) > maxOpenSize {
		return h, 0, Errorf(ua.StatusBadTCPMessageTooLarge, "OpenSecureChannel is over the limit of %d bytes", maxOpenSize)
	}
	rest, err := decodeStart(frame[headerSize:], &h)
	return h, len(frame) - len(rest), err
}

// unsealOpen checks all that it can before any RSA work.
func unsealOpen[T any](ch *Channel, frame []byte, service uint32, into *T) (requestID uint32, err error) {
	h, size, err := parseOpenHeader(frame)
	switch {
	case err != nil:
		return 0, err
	case h.Policy != ch.Policy || len(ch.tokens) > 0 && h.ChannelID != ch.id:
		return 0, Errorf(ua.StatusBadSecurityChecksFailed, "the policy or id of the channel changed")
	case !ch.Secure():
	case !bytes.HasPrefix(h.Sender, ch.Remote[0].Raw):
		return 0, Errorf(ua.StatusBadSecurityChecksFailed, "the peer's certificate changed")
	case !bytes.Equal(h.Thumbprint, uapolicy.Thumbprint(ch.Local[0].Raw)):
		return 0, Errorf(ua.StatusBadCertificateInvalid, "the message is encrypted for another certificate than that of %q", ch.Local[0].Subject.CommonName)
	case len(frame)-size > maxRSABlocks*ch.Key.Size():
		return 0, Errorf(ua.StatusBadTCPMessageTooLarge, "OpenSecureChannel has over %d encrypted blocks", maxRSABlocks)
	}
	requestID, body, err := ch.unseal(frame, size, ch.asym)
	if err != nil {
		return 0, err
	}
	return requestID, DecodeAs(body, service, into)
}

// DecodeAs decodes a body that must carry the given service. A ServiceFault becomes an error.
func DecodeAs[T any](body []byte, want uint32, into *T) error {
	service, fields, err := Split(body)
	switch {
	case err != nil:
		return err
	case service == want:
		return Decode(fields, into)
	case service != id.ServiceFault_Encoding_DefaultBinary:
		return Errorf(ua.StatusBadUnknownResponse, "expected the message %d, but got %d", want, service)
	}
	var fault ua.ResponseHeader
	if err := Decode(fields, &fault); err != nil {
		return err
	}
	return &Error{Status: fault.ServiceResult, Reason: fault.ServiceDiagnostics.AdditionalInfo, Remote: true}
}

func (ch *Channel) sendOpen(requestID uint32, service any) error {
	h := openHeader{ChannelID: ch.id, Policy: ch.Policy}
	if ch.Secure() {
		h.Sender, h.Thumbprint = Concat(ch.Local), uapolicy.Thumbprint(ch.Remote[0].Raw)
	}
	header, err := ua.Encode(h)
	if err != nil {
		return err
	}
	body, err := Encode(service)
	if err != nil {
		return err
	}
	ch.conn.writeMu.Lock()
	defer ch.conn.writeMu.Unlock()
	frame, err := ch.seal(slices.Concat([]byte(typeOpen), make([]byte, 4), header), requestID, body, ch.asym)
	if err != nil {
		return err
	}
	return ch.conn.write(frame)
}

func (ch *Channel) addToken(id uint32, lifetime time.Duration, localNonce, remoteNonce []byte) (*token, error) {
	if ch.Secure() && len(remoteNonce) != NonceSize {
		return nil, Errorf(ua.StatusBadNonceInvalid, "the nonce must have %d bytes", NonceSize)
	}
	keys, err := uapolicy.Symmetric(ch.Policy, localNonce, remoteNonce)
	if err != nil {
		return nil, err
	}
	t := &token{id: id, keys: keys, created: time.Now(), lifetime: lifetime}
	if len(ch.tokens) > 0 {
		ch.tokens[len(ch.tokens)-1].next.Store(t)
	}
	if ch.tokens = slices.DeleteFunc(ch.tokens, (*token).expired); len(ch.tokens) == maxTokens {
		ch.tokens = slices.Delete(ch.tokens, 1, 2) // the first may still be in use
	}
	ch.tokens = append(ch.tokens, t)
	return t, nil
}

func clampLifetime(milliseconds uint32) time.Duration {
	if milliseconds == 0 {
		return MaxTokenLifetime
	}
	return min(max(time.Duration(milliseconds)*time.Millisecond, MinTokenLifetime), MaxTokenLifetime)
}

// Admit decides whether a client may open or renew a secure channel, before any RSA work is done
// for it. It returns the server's key and certificates, which matter only the first time.
type Admit func(client []*x509.Certificate) (*rsa.PrivateKey, []*x509.Certificate, error)

// Accept waits for a client to open a channel, after the handshake.
func Accept(conn *Conn, admit Admit) (*Channel, error) {
	frame, err := conn.readFrame(typeOpen)
	if err != nil {
		return nil, err
	}
	h, _, err := parseOpenHeader(frame)
	if err != nil {
		return nil, err
	}
	s := Security{Policy: h.Policy}
	if s.Secure() {
		if !slices.Contains(Policies, s.Policy) {
			return nil, Errorf(ua.StatusBadSecurityPolicyRejected, "the policy must be Aes256_Sha256_RsaPss or Basic256Sha256, not %.80q", s.Policy)
		}
		if s.Remote, err = ParseChain(h.Sender); err != nil {
			return nil, err
		}
		if s.Key, s.Local, err = admit(s.Remote); err != nil {
			return nil, err
		}
	}
	ch := &Channel{conn: conn, server: true, id: binary.LittleEndian.Uint32(NewNonce()) | 1}
	ch.opened = func(frame []byte) error {
		if !s.Secure() {
			return Errorf(ua.StatusBadSecurityPolicyRejected, "a channel without security cannot be renewed")
		}
		if _, _, err := admit(s.Remote); err != nil {
			return err
		}
		return ch.answerOpen(frame, ua.SecurityTokenRequestTypeRenew)
	}
	if err := ch.secure(s); err != nil {
		return nil, err
	}
	return ch, ch.answerOpen(frame, ua.SecurityTokenRequestTypeIssue)
}

// answerOpen issues a token. We send under the old one until the client has used the new one.
func (ch *Channel) answerOpen(frame []byte, want ua.SecurityTokenRequestType) error {
	var request ua.OpenSecureChannelRequest
	requestID, err := unsealOpen(ch, frame, id.OpenSecureChannelRequest_Encoding_DefaultBinary, &request)
	switch {
	case err != nil:
		return err
	case request.SecurityMode != ch.mode():
		return Errorf(ua.StatusBadSecurityModeRejected, "the security mode must be SignAndEncrypt")
	case request.RequestType != want:
		return Errorf(ua.StatusBadRequestTypeInvalid, "a channel is issued once and then renewed")
	}
	tokenID, nonce := uint32(1), NewNonce()
	if len(ch.tokens) > 0 {
		tokenID = ch.tokens[len(ch.tokens)-1].id + 1
	}
	if !ch.Secure() {
		nonce = nil
	}
	t, err := ch.addToken(tokenID, clampLifetime(request.RequestedLifetime), nonce, request.ClientNonce)
	if err != nil {
		return err
	}
	ch.sending.CompareAndSwap(nil, t)
	return ch.sendOpen(requestID, &ua.OpenSecureChannelResponse{
		ResponseHeader: ResponseHeader(request.RequestHeader.RequestHandle),
		SecurityToken:  &ua.ChannelSecurityToken{ChannelID: ch.id, TokenID: t.id, CreatedAt: t.created, RevisedLifetime: uint32(t.lifetime.Milliseconds())},
		ServerNonce:    nonce,
	})
}

// Open opens a channel as the client, after the handshake. The caller has validated the server's certificate.
func Open(conn *Conn, s Security, lifetime time.Duration) (*Channel, error) {
	ch := &Channel{conn: conn}
	ch.opened = ch.takeToken
	if err := ch.secure(s); err != nil {
		return nil, err
	}
	if err := ch.requestToken(ua.SecurityTokenRequestTypeIssue, lifetime); err != nil {
		return nil, err
	}
	frame, err := conn.readFrame(typeOpen)
	if err != nil {
		return nil, err
	}
	return ch, ch.takeToken(frame)
}

// Renew asks for new keys, unless it has asked already. [Channel.Receive] takes the answer.
func (ch *Channel) Renew() error {
	return ch.requestToken(ua.SecurityTokenRequestTypeRenew, ch.Lifetime())
}

// Lifetime returns how long the present keys last.
func (ch *Channel) Lifetime() time.Duration { return ch.sending.Load().lifetime }

func (ch *Channel) requestToken(kind ua.SecurityTokenRequestType, lifetime time.Duration) error {
	var nonce []byte
	if ch.Secure() {
		nonce = NewNonce()
	}
	if !ch.renewalNonce.CompareAndSwap(nil, &nonce) {
		return nil
	}
	return ch.sendOpen(math.MaxUint32, &ua.OpenSecureChannelRequest{
		RequestHeader: RequestHeader(nil, 0), RequestType: kind, SecurityMode: ch.mode(),
		ClientNonce: nonce, RequestedLifetime: uint32(lifetime.Milliseconds()),
	})
}

func (ch *Channel) takeToken(frame []byte) error {
	nonce := ch.renewalNonce.Swap(nil)
	if nonce == nil {
		return Errorf(ua.StatusBadSecurityChecksFailed, "the server sent a token that was not asked for")
	}
	var response ua.OpenSecureChannelResponse
	if _, err := unsealOpen(ch, frame, id.OpenSecureChannelResponse_Encoding_DefaultBinary, &response); err != nil {
		return err
	}
	if status := response.ResponseHeader.ServiceResult; IsBad(status) {
		return &Error{Status: status, Remote: true}
	}
	if len(ch.tokens) == 0 {
		ch.id = response.SecurityToken.ChannelID
	}
	t, err := ch.addToken(response.SecurityToken.TokenID, clampLifetime(response.SecurityToken.RevisedLifetime), *nonce, response.ServerNonce)
	if err == nil {
		ch.sending.Store(t)
	}
	return err
}
