package opcua

import "time"

// The limits that docs/opcua.md states.
const (
	maxStrangers   = 32 // connections that have no session yet
	maxMaintainers = 8
	maxReaders     = 16

	handshakeTimeout  = 30 * time.Second // from accepting a connection to its active session
	minSessionTimeout = 10 * time.Second
	maxSessionTimeout = 10 * time.Minute

	maxDiscoveryMessage = 4 << 10
	maxReaderMessage    = 256 << 10 // also for any client before its session is active
	maxByteString       = 1 << 20

	maxOperations         = 1000 // in one request
	maxCalls              = 16   // in one request
	maxPathElements       = 16
	maxReferences         = 100 // in one Browse result
	maxContinuationPoints = 16

	maxSubscriptions    = 8
	maxMonitoredItems   = 1000 // of one session
	maxItemsPerNode     = 4    // of one session; this bounds the work of Set
	maxEventItems       = 8    // of one session; this bounds the work of Emit
	maxQueueSize        = 4096
	defaultEventQueue   = 256
	maxQueuedNotices    = 8192 // of one session
	maxPublishRequests  = 16
	maxNoticesPerReply  = 512
	maxUnacknowledged   = 16 // messages of one subscription that are kept for Republish
	minPublishInterval  = 10 * time.Millisecond
	maxKeepAliveTime    = 5 * time.Minute
	maxSelectClauses    = 128
	maxWhereElements    = 16
	maxOperandsPerWhere = 16

	maxDownloads = 2 // of one file by one session
)
