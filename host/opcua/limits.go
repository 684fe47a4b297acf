package opcua

import "time"

// The limits that docs/opcua.md states.
const (
	maxStrangers        = 32 // connections that have no session yet
	maxStrangerRequests = 16
	maxMaintainers      = 8
	maxReaders          = 16
	maxKeptSessions     = 16 // that wait for their client to come back

	handshakeTimeout  = 30 * time.Second // from accepting a connection to its active session
	handshakePerKiB   = 8 * time.Second  // more for what moves meanwhile, which is a rate of 1 kbit/s
	maxHandshake      = 5 * time.Minute
	closeTimeout      = 5 * time.Second // for the last answers on a connection that we end
	minSessionTimeout = 10 * time.Second
	maxSessionTimeout = 10 * time.Minute
	minRedial         = 50 * time.Millisecond
	maxRedial         = 2 * time.Second

	refusalBurst    = 20
	refusalInterval = 3 * time.Second

	maxDiscoveryMessage = 8 << 10
	maxReaderMessage    = 256 << 10 // also for any client before its session is active
	maxByteString       = 1 << 20

	maxOperations         = 1000 // in one request
	maxBrowsedNodes       = 100  // in one request
	maxCalls              = 16   // in one request
	maxQueuedCalls        = 2    // behind the one that runs
	maxIndexRange         = 64   // characters
	maxPathElements       = 16
	maxReferences         = 100 // in one Browse result
	maxContinuationPoints = 16
	maxDownloads          = 2 // of one file by one session

	// These hold for each session.
	maxSubscriptions   = 8
	maxMonitoredItems  = 1000
	maxItemsPerNode    = 4 // bounds the work of Set
	maxEventItems      = 4 // bounds the work of Emit
	maxQueuedNotices   = 8192
	maxPublishRequests = 16
	maxKeptMessages    = 32 // for Republish
	maxKeptValues      = 4096

	maxQueueSize        = 4096
	defaultEventQueue   = 256
	maxValuesPerMessage = 512
	minPublishInterval  = 10 * time.Millisecond
	minSamplingInterval = 100 * time.Millisecond // of a computed value
	maxSamplingInterval = time.Hour
	maxKeepAliveTime    = 5 * time.Minute
	maxSelectClauses    = 256
	maxWhereOperands    = 32
)
