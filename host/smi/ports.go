// Package smi is the point's side of the Standard Maintenance Interface (Eu.Doc.120):
// the state machine F_SMI_EfeS, and the OPC UA nodes through which an MDM drives it.
package smi

import (
	"context"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Settings is the smi: section of a configuration.
type Settings struct {
	// MDMUsed is Con_MDM_Used. Without it the point never enters Maintenance.
	MDMUsed bool
	// ReverseConnect is the host and port at which the MDM listens, or empty if the MDM dials.
	ReverseConnect string
	Timers         Timers
	// DialInService keeps up the reverse connect at all times, and not only for Maintenance and in FALLBACK_MODE.
	DialInService bool
	// ReverseConnectSDI is the host and port of a read-only client that the point dials at all times. It may be empty.
	ReverseConnectSDI string
}

// LifeCycle is F_EST_EfeS as SMI sees it. Its methods are called on the owner's goroutine.
// What they cause may reach the service only after the service's own method has returned.
type LifeCycle interface {
	// DataUpdateFinished answers Ready_For_Maintenance.
	DataUpdateFinished()
	// RebootRequired says that an item has been committed that takes effect at the next boot.
	RebootRequired()
	// CommandMaintenance is MDM_Commanded_Maintenance. It reports whether Ready_For_Maintenance will follow.
	CommandMaintenance() bool
	// TriggerReset is MDM_Triggered_Reset. It reports whether the point boots.
	TriggerReset() bool
}

// Items does the slow work on configuration items. All methods but Status are called on one
// worker goroutine, one at a time. The text of an error is the reason that the MDM reads.
type Items interface {
	// Preload verifies a package and stores it durably as the item's preloaded version.
	Preload(ctx context.Context, item signing.Item, data []byte) error
	// PreloadPrevious does the same with the item's previous version.
	PreloadPrevious(ctx context.Context, item signing.Item) error
	// Discard removes the item's preloaded version, if it has one.
	Discard(item signing.Item) error
	// Activate makes the preloaded version the current one. It returns an error if, and only
	// if, the old version stays current: past the commit it disregards ctx.
	Activate(ctx context.Context, item signing.Item) (rebootRequired bool, err error)
	// Status is called on the owner's goroutine, and must not block.
	Status(item signing.Item) model.Versions
}
