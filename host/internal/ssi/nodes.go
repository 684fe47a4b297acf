package ssi

import (
	"crypto/x509"
	"errors"
	"fmt"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
)

var (
	argPurpose = opcua.NewArgument("Purpose", opcua.String, "opcua or rasta")
	argChain   = opcua.NewArgument("Chain", opcua.ByteString, "Certificates in DER, the point's own first")
	argRequest = opcua.NewArgument("Request", opcua.ByteString, "PKCS #10 in DER")
	argProof   = opcua.NewArgument("Proof", opcua.ByteString, "A signature by the key in force")
)

var errNoTLS = errors.New("the point does not run RaSTA over TLS")

// nodes serves the methods of [model.SSI]. They run on their session's goroutine, and may wait for the disk.
type nodes struct {
	*Keeper
	server *opcua.Server
}

// Serve adds the methods that renew the point's certificates. They are for maintainers, and work in service.
func (k *Keeper) Serve(space *opcua.Space, server *opcua.Server) {
	server.OnSessionStart(k.Admitted)
	n, ns := nodes{k, server}, space.Namespace(model.Namespace)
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
	add(model.GetCertificate, arguments{argPurpose}, arguments{argChain}, n.get)
	add(model.CreateSigningRequest, arguments{argPurpose}, arguments{argRequest, argProof}, n.audited(model.CreateSigningRequest, n.createRequest))
	add(model.InstallCertificate, arguments{argPurpose, argChain}, nil, n.audited(model.InstallCertificate, n.installChain))
	add(model.ConfirmCertificate, nil, nil, n.confirmSession)
}

func (n nodes) filed(purpose model.Purpose) (*identity, error) {
	switch purpose {
	case model.ForOPCUA:
		filed, _ := n.server.Filed()
		return identityOf(filed), nil
	case model.ForRaSTA:
		n.mu.Lock()
		defer n.mu.Unlock()
		if n.rasta.filed == nil {
			return nil, errNoTLS
		}
		return n.rasta.filed, nil
	default:
		return nil, fmt.Errorf("the purpose %.20q is neither %s nor %s", purpose, model.ForOPCUA, model.ForRaSTA)
	}
}

func (n nodes) get(c *opcua.Call) error {
	purpose := model.Purpose(argPurpose.Get(c))
	filed, err := n.filed(purpose)
	if err == nil {
		argChain.Set(c, wire.Concat(n.renewal(purpose, filed).InForce.chain))
	} else if errors.Is(err, errNoTLS) {
		return nil
	}
	return err
}

func (n nodes) audited(name model.Name, step func(*opcua.Call, model.Purpose, *identity) (*x509.Certificate, error)) func(*opcua.Call) error {
	return func(c *opcua.Call) error {
		var certificate *x509.Certificate
		purpose := model.Purpose(argPurpose.Get(c))
		filed, err := n.filed(purpose)
		if err == nil {
			certificate, err = step(c, purpose, filed)
		}
		n.audit(name, c.Session.Peer.String(), purpose, certificate, err)
		return err
	}
}

func (n nodes) createRequest(c *opcua.Call, purpose model.Purpose, filed *identity) (*x509.Certificate, error) {
	request, proof, err := n.request(purpose, filed)
	argRequest.Set(c, request)
	argProof.Set(c, proof)
	return nil, err
}

func (n nodes) installChain(c *opcua.Call, purpose model.Purpose, filed *identity) (*x509.Certificate, error) {
	return n.install(purpose, filed, argChain.Get(c))
}

func (n nodes) confirmSession(c *opcua.Call) error {
	filed, _ := n.server.Filed()
	err := n.confirm(model.ForOPCUA, identityOf(filed), c.Session.Server)
	n.audit(model.ConfirmCertificate, c.Session.Peer.String(), model.ForOPCUA, c.Session.Server, err)
	return err
}
