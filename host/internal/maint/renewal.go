package maint

import (
	"crypto/x509"
	"fmt"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

var (
	argPurpose = opcua.NewArgument("Purpose", opcua.String, "opcua or rasta")
	argChain   = opcua.NewArgument("Chain", opcua.ByteString, "Certificates in DER, the point's own first")
	argRequest = opcua.NewArgument("Request", opcua.ByteString, "PKCS #10 in DER")
	argProof   = opcua.NewArgument("Proof", opcua.ByteString, "A signature by the key in force")
)

// renewal serves the methods of [model.SSI]. They are for maintainers, work in service, and run on their session's goroutine.
type renewal struct{ *process }

func (r renewal) addTo(space *opcua.Space) {
	ns := space.Namespace(model.Namespace)
	root := space.Objects().AddObject(ns.Name(string(model.SSI)), opcua.ObjectType{})
	type arguments = []opcua.Parameter
	add := func(name model.Name, in, out arguments, handle func(*opcua.Call) error) {
		root.AddMethod(ns.Name(string(name)), opcua.Method{In: in, Out: out, Handle: func(c *opcua.Call) error {
			if err := handle(c); err != nil {
				return opcua.Refuse(ua.StatusBadInvalidState, "%v", err)
			}
			return nil
		}})
	}
	add(model.GetCertificate, arguments{argPurpose}, arguments{argChain}, r.get)
	add(model.CreateSigningRequest, arguments{argPurpose}, arguments{argRequest, argProof}, r.request)
	add(model.InstallCertificate, arguments{argPurpose, argChain}, nil, r.install)
	add(model.ConfirmCertificate, nil, nil, r.confirm)
}

func purposeOf(c *opcua.Call) model.Purpose { return model.Purpose(argPurpose.Get(c)) }

func (r renewal) ask(c *opcua.Call, verb port.Verb, data []byte) (port.Reply, error) {
	purpose := purposeOf(c)
	if purpose != model.ForOPCUA && purpose != model.ForRaSTA {
		return port.Reply{}, fmt.Errorf("the purpose %.20q is neither %s nor %s", purpose, model.ForOPCUA, model.ForRaSTA)
	}
	return r.vital.ask(port.Header{Verb: verb, RaSTA: purpose == model.ForRaSTA}, data)
}

func (r renewal) get(c *opcua.Call) error {
	reply, err := r.ask(c, port.GetCertificate, nil)
	argChain.Set(c, reply.Data)
	return err
}

func (r renewal) request(c *opcua.Call) error {
	reply, err := r.ask(c, port.RequestCertificate, nil)
	argRequest.Set(c, reply.Data)
	argProof.Set(c, reply.Proof)
	r.audit.Record(ssi.AuditEntry(model.CreateSigningRequest, c.Session.Peer.String(), purposeOf(c), nil, err))
	return err
}

func (r renewal) install(c *opcua.Call) error {
	var installed *x509.Certificate
	_, err := r.ask(c, port.InstallCertificate, argChain.Get(c))
	if chain, _ := x509.ParseCertificates(argChain.Get(c)); err == nil && len(chain) > 0 {
		installed = chain[0]
	}
	r.audit.Record(ssi.AuditEntry(model.InstallCertificate, c.Session.Peer.String(), purposeOf(c), installed, err))
	return err
}

func (r renewal) confirm(c *opcua.Call) error {
	err := r.vital.do(port.Header{Verb: port.ConfirmCertificate, Digest: signing.Sum(c.Session.Server.Raw)})
	r.audit.Record(ssi.AuditEntry(model.ConfirmCertificate, c.Session.Peer.String(), model.ForOPCUA, c.Session.Server, err))
	return err
}
