// Package port is the boundary between pointd's vital process and its child, which runs OPC UA, SMI, SDI and the logs.
//
//	         ┌───────── Request: a verb, a few numbers, bounded bytes ─────────┐
//	         ▼                                                                 │
//	vital process                                                            child
//	         │                                                                 ▲
//	         └───────── Message: the view, the core's notes, replies ──────────┘
//
// The child is not trusted. All that it can ask for is in the table of table.go, and a request that the
// table does not allow ends it. The vital process reads requests with [ReadRequest] alone, which
// knows one fixed header, and takes no byte of a request's data before the table has allowed it.
//
// The child trusts the vital process, so the other way uses encoding/gob. Both ends are the same
// program, and so neither form has a version.
package port
