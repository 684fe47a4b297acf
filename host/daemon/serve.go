package daemon

import (
	"fmt"
	"net"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/version"
)

// serve starts the OPC UA server with SMI and SDI on it. They outlast every reboot.
func (d *Daemon) serve(first *loaded) (err error) {
	space := opcua.NewSpace()
	d.server, err = opcua.NewServer(space, opcua.Options{Files: d.file.OPCUA.Files, Version: version.String(), Log: d.log})
	if err != nil {
		return err
	}
	var listener net.Listener
	if d.file.OPCUA.Listen != "" {
		if listener, err = net.Listen("tcp", d.file.OPCUA.Listen); err != nil {
			return err
		}
	}
	d.sdi = sdi.New(space, d.journal)
	d.smi = smi.New(space, smi.Options{
		Name: first.identity.Name(), Settings: first.Other.SMI, Audit: d.audit, Log: d.log,
		LifeCycle: lifeCycle{d.controller, d.now}, Items: items{d.updates, d},
		Do: d.post, ReverseConnect: d.server.ReverseConnect, ItemChanged: d.sdi.SetItem,
	})
	d.closers = append(d.closers, func() error { d.smi.Close(); return nil })
	d.server.OnRefusal(d.smi.Refused)
	if listener != nil {
		d.workers.Go(func() { d.logFailure("serving OPC UA", d.server.Serve(d.ctx, listener)) })
	}
	return nil
}

// ReloadCertificates reads the OPC UA certificates and revocation lists again, and ends
// the sessions that they no longer allow. After an error the old ones stay in force.
func (d *Daemon) ReloadCertificates() error { return d.server.Reload() }

// needOPCUA refuses a file that is enough for the tools, which have no need of the point's key.
func needOPCUA(file *config.File) error {
	if file.OPCUA.Files.Certificate == "" {
		return fmt.Errorf("%s: key %q is missing", file.Path, "opcua")
	}
	return nil
}
