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
	maxDownloadWait   = 20 * time.Second // for the memory of a file
	minRedial         = 50 * time.Millisecond
	maxRedial         = 2 * time.Second

	refusalBurst    = 20
	refusalInterval = 3 * time.Second

	maxDiscoveryMessage = 8 << 10
	maxReaderMessage    = 256 << 10 // also for any client before its session is active
	maxByteString       = 1 << 20

	maxDecodedRequest = 2 << 20 // bytes of structures and arrays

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

// The budget, in bytes.
const (
	sharedMemory         = 2 << 20 // for messages, and for each role's subscriptions
	sharedDownloadMemory = 8 << 20 // with room for the file of a session whose link has died unnoticed

	// A client can have these whatever the others hold.
	ownHandshakeMemory    = 64 << 10
	ownMessageMemory      = 160 << 10 // enough to read or write a file in blocks of 64 KiB
	ownDownloadMemory     = 64 << 10
	ownSubscriptionMemory = 128 << 10

	maxSubscriptionMemory = 2 << 20 // of a session
	maxDownloadMemory     = 2 << 20 // a session that holds more must close a file before it opens another
)

// What the budget counts for things that are made of several small structures.
const (
	valueSize     = 256 // a value in an answer, without its text, which it shares with the variable
	referenceSize = 448 // in the answer to Browse
	pathSize      = 192 // in the answer to TranslateBrowsePathsToNodeIds
	itemSize      = 640 // with its latest notice
	noticeSize    = 80
	selectorSize  = 64
	whereSize     = 4 << 10 // a where clause, without its texts
)
