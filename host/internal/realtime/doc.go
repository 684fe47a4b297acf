// Package realtime keeps other processes, and the paging that they cause, from delaying the core.
package realtime
