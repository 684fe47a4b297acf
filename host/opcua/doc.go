// Package opcua is an OPC UA server that is only as wide as SMI and SDI need.
//
// A [Space] holds the nodes, and a [Server] serves it to clients whose certificates
// it trusts, always signed and encrypted. Clients read, browse, subscribe and call
// methods; they cannot write values or change nodes.
//
// Everything here may be used from any goroutine. [Variable.Set] and [Object.Emit]
// never wait for a client, the network or the disk. Giving two nodes one name or
// number is a fault of the program, and panics.
//
// gopcua gives the types, the encoder and the cryptography. Its decoder allocates whatever a
// length claims, and its server and secure channel pass it a peer's bytes, so those three are not used.
package opcua
