package mdm

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
)

// The interlocking has trialWait to accept a new RaSTA certificate before it is reported as on trial.
const trialWait, trialPoll = 5 * time.Second, 100 * time.Millisecond

// Renewal gives points new keys and certificates. Each key is made on its point, which keeps its old
// certificate until a peer has accepted the new one. No point leaves service for it.
type Renewal struct {
	Config Config
	// Points is dialled or, without an endpoint, awaited. An empty name stands for whichever point answers.
	Points   []inventory.Point
	CA       *pki.CA
	Purposes []model.Purpose
	Validity time.Duration
	// Within passes over a certificate of this CA that lasts longer than that; 0 over none.
	Within time.Duration
	// Parallel bounds the points that are dialled at once. Timeout bounds the work on each; 0 is no bound.
	Parallel int
	Timeout  time.Duration
}

// RenewalOutcome is what became of one certificate.
type RenewalOutcome string

// The outcomes.
const (
	Renewed    RenewalOutcome = "renewed"  // a peer has accepted it, and the point has dropped the old key
	NotDue     RenewalOutcome = "not-due"  // it lasts longer than Within
	NotUsed    RenewalOutcome = "not-used" // the point does not run RaSTA over TLS
	OnTrial    RenewalOutcome = "on-trial" // no peer has accepted it yet, so the old one is still in force
	NotRenewed RenewalOutcome = "failed"
)

// RenewalResult is the end of one certificate's renewal.
type RenewalResult struct {
	Name    string         `json:"name"`
	Purpose model.Purpose  `json:"purpose"`
	Outcome RenewalOutcome `json:"outcome"`
	// Until is the end of the certificate in force, if that is known.
	Until  time.Time `json:"until,omitzero"`
	Reason string    `json:"reason,omitempty"`
}

// Complete reports whether nothing is left to do.
func (r RenewalResult) Complete() bool { return r.Outcome != OnTrial && r.Outcome != NotRenewed }

// Run returns a result for each point and purpose, in their order.
func (r *Renewal) Run(ctx context.Context) ([]RenewalResult, error) {
	var listener *Listener
	if slices.ContainsFunc(r.Points, func(p inventory.Point) bool { return p.Endpoint == "" }) {
		var err error
		if listener, err = Listen(r.Config); err != nil {
			return nil, err
		}
		defer listener.Close()
	}
	results, slots := make([][]RenewalResult, len(r.Points)), make(chan struct{}, max(r.Parallel, 1))
	var jobs sync.WaitGroup
	for i, point := range r.Points {
		jobs.Go(func() {
			if point.Endpoint != "" {
				slots <- struct{}{}
				defer func() { <-slots }()
			}
			results[i] = (&renewalJob{Renewal: r, target: point, listener: listener}).run(ctx)
		})
	}
	jobs.Wait()
	return slices.Concat(results...), nil
}

// renewalJob is the renewal of one point.
type renewalJob struct {
	*Renewal
	target   inventory.Point
	listener *Listener
	point    *Point // nil while there is no connection
}

func (j *renewalJob) run(ctx context.Context) (results []RenewalResult) {
	if j.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, j.Timeout, fmt.Errorf("the timeout of %v ran out", j.Timeout))
		defer cancel()
	}
	defer j.disconnect()
	unreachable := j.connect(ctx)
	for _, purpose := range j.Purposes {
		result, err := RenewalResult{Name: j.target.Name, Purpose: purpose}, unreachable
		if err == nil {
			if err = j.renew(ctx, &result); j.point == nil {
				unreachable = err
			}
		}
		if err != nil {
			result.Outcome, result.Reason = NotRenewed, err.Error()
		}
		results = append(results, result)
	}
	return results
}

func (j *renewalJob) connect(ctx context.Context) (err error) {
	if j.disconnect(); j.target.Endpoint == "" {
		j.point, err = j.listener.Accept(ctx, j.target.Name)
	} else {
		cfg := j.Config
		cfg.Endpoint, cfg.Name = j.target.Endpoint, j.target.Name
		j.point, err = Connect(ctx, cfg)
	}
	if err == nil {
		j.target.Name = j.point.Name
	}
	return err
}

func (j *renewalJob) disconnect() {
	if j.point != nil {
		j.point.Close()
		j.point = nil
	}
}

// call calls a method of SSI whose outputs are so many byte strings.
func (j *renewalJob) call(ctx context.Context, method model.Name, outputs int, inputs ...any) ([][]byte, error) {
	values, err := j.point.client.Call(ctx, uaclient.Node(string(model.SSI)), uaclient.Node(string(model.SSI), string(method)), inputs...)
	if errors.Is(err, ua.StatusBadNodeIDUnknown) || errors.Is(err, ua.StatusBadMethodInvalid) {
		return nil, errors.New("the pointd of this point is too old to renew its certificates")
	}
	if err == nil && len(values) != outputs {
		err = fmt.Errorf("%s gave %d values, not %d", method, len(values), outputs)
	}
	data := make([][]byte, len(values))
	for i, value := range values {
		data[i], _ = value.([]byte) // an empty one may arrive as null
	}
	return data, explain(err, method)
}

func (j *renewalJob) inForce(ctx context.Context, purpose model.Purpose) ([]*x509.Certificate, error) {
	out, err := j.call(ctx, model.GetCertificate, 1, string(purpose))
	if err != nil {
		return nil, err
	}
	return x509.ParseCertificates(out[0])
}

func (j *renewalJob) renew(ctx context.Context, result *RenewalResult) error {
	purpose := result.Purpose
	old, err := j.inForce(ctx, purpose)
	if result.Outcome = NotUsed; err != nil || len(old) == 0 {
		return err
	}
	result.Until, result.Outcome = old[0].NotAfter, NotDue
	if j.Within > 0 && old[0].NotAfter.After(j.Config.Client.Time().Add(j.Within)) && old[0].CheckSignatureFrom(j.CA.Certificate()) == nil {
		return nil
	}
	chain, err := j.issue(ctx, purpose, old)
	if err == nil {
		_, err = j.call(ctx, model.InstallCertificate, 0, string(purpose), wire.Concat(chain))
	}
	if err != nil {
		return err
	}
	if purpose == model.ForOPCUA {
		err = j.confirm(ctx, chain[0])
	} else if accepted, err := j.awaitInterlocking(ctx, chain[0]); !accepted {
		result.Outcome, result.Reason = OnTrial, "the point offers it in its TLS handshakes until the interlocking accepts it"
		return err
	}
	if err == nil {
		result.Until, result.Outcome = chain[0].NotAfter, Renewed
	}
	return err
}

// issue takes nothing from the request but the key. The names are those of a
// certificate that the MDM trusts and whose key the point has, so no point can get another's.
func (j *renewalJob) issue(ctx context.Context, purpose model.Purpose, old []*x509.Certificate) ([]*x509.Certificate, error) {
	client, host := &j.Config.Client, ""
	trust, now := *client.Trust, client.Time()
	var err error
	if purpose == model.ForOPCUA {
		host, _, _ = net.SplitHostPort(j.target.Endpoint)
		host, _, _ = strings.Cut(host, "%")
		_, err = trust.VerifyLeniently(old, now, certs.Leniency{Expired: client.AcceptExpired})
	} else {
		trust.Trusted = slices.Concat(trust.Trusted, j.CA.Chain)
		err = trust.VerifyTLS(old, now, certs.Leniency{Expired: true}, x509.ExtKeyUsageAny)
	}
	if err != nil {
		return nil, fmt.Errorf("the MDM does not trust the certificate in force: %w", err)
	}
	out, err := j.call(ctx, model.CreateSigningRequest, 2, string(purpose))
	if err != nil {
		return nil, err
	}
	request, err := x509.ParseCertificateRequest(out[0])
	if err == nil {
		err = errors.Join(request.CheckSignature(), old[0].CheckSignature(proofAlgorithms[old[0].PublicKeyAlgorithm], model.ProofText(out[0]), out[1]))
	}
	if err != nil {
		return nil, fmt.Errorf("the point's request does not prove its keys: %w", err)
	}
	chain, err := j.CA.Renew(old[0], request.PublicKey, host, now, j.Validity)
	if err == nil && purpose == model.ForOPCUA {
		if _, err := client.Trust.Verify(chain, now); err != nil {
			return nil, fmt.Errorf("the MDM would not accept the new certificate; first add the CA to trust in %s and of every other client: %w", FileName, err)
		}
	}
	return chain, err
}

var proofAlgorithms = map[x509.PublicKeyAlgorithm]x509.SignatureAlgorithm{
	x509.RSA: x509.SHA256WithRSA, x509.ECDSA: x509.ECDSAWithSHA256, x509.Ed25519: x509.PureEd25519,
}

// confirm shows that the new certificate works by connecting with it.
func (j *renewalJob) confirm(ctx context.Context, issued *x509.Certificate) error {
	err := j.connect(ctx)
	if err == nil && !j.point.client.ServerCertificate().Equal(issued) {
		err = errors.New("the point shows another")
	}
	if err != nil {
		return fmt.Errorf("no connection with the new certificate, so the point returns to the old one: %w", err)
	}
	_, err = j.call(ctx, model.ConfirmCertificate, 0)
	return err
}

func (j *renewalJob) awaitInterlocking(ctx context.Context, issued *x509.Certificate) (accepted bool, err error) {
	for start := time.Now(); err == nil && time.Since(start) < trialWait; err = sleep(ctx, trialPoll) {
		if chain, err := j.inForce(ctx, model.ForRaSTA); err != nil || slices.ContainsFunc(chain, issued.Equal) {
			return err == nil, err
		}
	}
	return false, err
}

// PrintRenewals prints the end of a renewal for people.
func PrintRenewals(w io.Writer, results []RenewalResult) error {
	t := newTable(w)
	t.row("POINT", "CERTIFICATE", "OUTCOME", "VALID UNTIL", "REASON")
	for _, r := range results {
		until := ""
		if !r.Until.IsZero() {
			until = r.Until.Format(time.DateOnly)
		}
		if r.Outcome != NotUsed {
			t.row(r.Name, string(r.Purpose), string(r.Outcome), until, r.Reason)
		}
	}
	return t.Flush()
}
