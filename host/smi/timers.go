package smi

import (
	"time"

	"example.org/pointhost/signing"
)

// Timers holds the time values of Eu.Doc.120, section 4.1.1.
type Timers struct {
	SMIConnection time.Duration // Con_tmax_SMI_Connection
	ResponseMDM   time.Duration // Con_tmax_Response_MDM
	Items         map[signing.Item]ItemTimers
}

// ItemTimers holds the time values that each configuration item has for itself.
type ItemTimers struct {
	DataTransmission time.Duration // Con_tmax_DataTransmission
	DataInstallation time.Duration // Con_tmax_DataInstallation
}

// DefaultTimers returns the standard's defaults, for every item.
func DefaultTimers() Timers {
	t := Timers{SMIConnection: 20 * time.Second, ResponseMDM: 10 * time.Second, Items: map[signing.Item]ItemTimers{}}
	for _, item := range signing.Items() {
		t.Items[item] = ItemTimers{DataTransmission: 300 * time.Second, DataInstallation: 60 * time.Second}
	}
	return t
}
