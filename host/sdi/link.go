package sdi

import (
	"fmt"
	"math"
	"strconv"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sdi/model"
)

// link is the object of SCP_Type, with its PDI and channels.
type link struct {
	object
	status                        *opcua.Variable[model.SCPConnection]
	address, cs, safety, sn, kind *opcua.Variable[int32]
	window                        *opcua.Variable[int32]
	id                            *opcua.Variable[string]
	tSeq                          *opcua.Variable[float64]
	channels                      []channel

	pdi        object
	connection *opcua.Variable[model.Connection]
	pdiStatus  *opcua.Variable[model.PDIConnection]
	technical  *opcua.Variable[model.StatusTechnical]
	layer      *opcua.Variable[model.TransportLayer]
	version    *opcua.Variable[string]
}

type channel struct {
	object
	status *opcua.Variable[model.ChannelConnection]
	// The figures of a diagnostic window have a bad status until the first one is full.
	missed        *opcua.Variable[int32]
	drift, drift2 *opcua.Variable[float64]
}

func addLink(objects object) *link {
	o := objects.child(model.SCP, objects.scpType)
	pdi := o.child(model.PDI, o.pdiType)
	pdi.EnableEvents()
	property(pdi, "InterfaceRevisionSCIGeneric", opcua.String, "3.3 (1.A)") // of Eu.Doc.93
	unknowable(pdi, "InterfaceRevisionSCISpecific", opcua.String)
	return &link{
		object:  o,
		status:  state[model.SCPConnection](o, model.SCPStatus),
		address: variable(o, model.ErrorsAddress, opcua.Int32),
		cs:      variable(o, model.ErrorsCS, opcua.Int32),
		safety:  variable(o, model.ErrorsSafety, opcua.Int32),
		sn:      variable(o, model.ErrorsSN, opcua.Int32),
		kind:    variable(o, model.ErrorsType, opcua.Int32),
		window:  property(o, "N_diagnosis", opcua.Int32, 0),
		id:      property(o, "RastaId", opcua.String, ""),
		tSeq:    property(o, "T_seq", opcua.Double, 0),

		pdi:        pdi,
		connection: state[model.Connection](pdi, model.ConnectionStatus),
		pdiStatus:  state[model.PDIConnection](pdi, model.PDIStatus),
		technical:  state[model.StatusTechnical](pdi, model.Technical),
		layer:      property(pdi, "TransportLayer", enum[model.TransportLayer](o.types), 0),
		version:    property(pdi, "Version", opcua.String, ""),
	}
}

func (l *link) configure(c *Config) {
	l.window.Set(int32(c.RaSTA.NDiagnose))
	l.id.Set(fmt.Sprintf("0x%X", c.RaSTA.ID))
	l.tSeq.Set(float64(c.RaSTA.Tseq.Milliseconds()))
	l.layer.Set(choose(c.Network.Protocol == transport.TLS, model.TLS, model.UDP))
	l.version.Set(strconv.Itoa(int(c.PDIVersion)))
	for n := len(l.channels); n > len(c.Network.Channels); n-- {
		l.channels[n-1].Remove()
		l.channels = l.channels[:n-1]
	}
	for i := len(l.channels); i < len(c.Network.Channels); i++ {
		o := l.child(numbered(model.Channel, i), l.channelType)
		l.channels = append(l.channels, channel{
			object: o, status: state[model.ChannelConnection](o, model.ChannelStatus),
			missed: pending(o, model.Missed, opcua.Int32), drift: pending(o, "T_drift", opcua.Double), drift2: pending(o, "T_drift2", opcua.Double),
		})
	}
}

func (l *link) set(d *rasta.Diagnostics) {
	status := model.Available
	switch {
	case d.State.Connected():
		status = model.Connected
	case d.State == rasta.StateClosed:
		status = model.NotAvailable
	case d.Disconnections > 0 && d.LastCause.Reason != rasta.UserRequest:
		status = model.Disturbed
	}
	l.status.Set(scpStatusOf(status))
	l.address.Set(saturate(d.Errors.Address))
	l.cs.Set(saturate(d.Errors.CS))
	l.safety.Set(saturate(d.Errors.Safety))
	l.sn.Set(saturate(d.Errors.SN))
	l.kind.Set(saturate(d.Errors.Type))

	allUp := true
	for i := range l.channels {
		allUp = allUp && d.Channels[i].Up
		l.channels[i].set(status, &d.Channels[i])
	}
	if status == model.Connected {
		l.technical.Set(choose(allUp, model.Ok, model.Warning))
	} else {
		l.technical.Set(choose(status == model.Disturbed, model.FailureCritical, 0))
	}
}

func (c *channel) set(link model.Connection, s *rasta.ChannelStatus) {
	c.status.Set(channelStatusOf(choose(link == model.Connected && !s.Up, model.Disturbed, link)))
	if s.Drift.PDUs > 0 {
		c.missed.Set(int32(s.Drift.Missed))
		c.drift.Set(float64(s.Drift.Sum))
		c.drift2.Set(float64(s.Drift.SumSquares))
	}
}

func (l *link) setPDI(s sci.State) {
	status, connection := model.Establishing, model.Available
	switch s {
	case sci.NotReadyForPDINoSCP, sci.NotReadyForPDI:
		status, connection = model.NotReadyForPDI, model.NotAvailable
	case sci.ReadyForPDINoSCP, sci.ReadyForPDI:
		status = model.ReadyForPDI
	case sci.Suspended:
		status, connection = model.Suspended, model.NotAvailable
	case sci.VersionUnequal:
		status, connection = model.VersionUnequal, model.Disturbed
	case sci.Established:
		status, connection = model.Established, model.Connected
	case sci.ReadyForInitialisation, sci.SendingStatus:
	}
	l.connection.Set(connection)
	l.pdiStatus.Set(status)
}

func saturate(n uint64) int32 { return int32(min(n, math.MaxInt32)) }
