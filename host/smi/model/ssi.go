package model

// SSI is the object below Objects through which a maintainer renews the point's certificates.
const SSI Name = "SSI"

// The methods of SSI. A chain is certificates in DER, end to end, the point's own first.
const (
	// GetCertificate takes a [Purpose]. It returns the chain in force, which is empty if the point has none.
	GetCertificate Name = "GetCertificate"
	// CreateSigningRequest takes a [Purpose]. It returns a PKCS #10 request for a new key, and a
	// signature of [ProofText] by the key in force, so that a CA can give the new one the same names.
	CreateSigningRequest Name = "CreateSigningRequest"
	// InstallCertificate takes a [Purpose] and the chain for that key, which then goes on trial.
	InstallCertificate Name = "InstallCertificate"
	// ConfirmCertificate, in a session that was opened with the OPC UA certificate on trial, puts it in force.
	ConfirmCertificate Name = "ConfirmCertificate"
)

// Purpose says which of a point's certificates is meant.
type Purpose string

// The purposes.
const (
	ForOPCUA Purpose = "opcua"
	ForRaSTA Purpose = "rasta"
)

// ProofText is what the key in force signs of a request: with SHA-256 and
// PKCS #1 v1.5 or ECDSA, or with Ed25519. No handshake signs such a text.
func ProofText(request []byte) []byte {
	return append([]byte("pointhost certificate renewal 1\n"), request...)
}
