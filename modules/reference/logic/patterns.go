package logic

import "example.org/pointhost/abi"

// This file is the five interpretation tables of 4-wire patterns (3.4.7.1, Eu.P.6797).

// supplierSpecific is this logic's choice for the patterns that the standard leaves
// to the supplier. It is allowed in every such row, and calls for a maintainer
// without taking the subsystem out of service.
const supplierSpecific = abi.UnintendedPosition

// detectionTable has a row for each pattern ABCD. A row that is left out is supplier specific.
type detectionTable [16]abi.Position

// detectionTables has a table for each last commanded position.
var detectionTables = [...]detectionTable{
	abi.Right: {
		0b0000: abi.NoEndPosition,
		0b0001: abi.NoEndPosition,
		0b0100: abi.NoEndPosition,
		0b0101: abi.PositionRight,
		0b1001: abi.UnintendedPosition,
		0b1010: abi.UnintendedPosition,
	},
	abi.Left: {
		0b0000: abi.NoEndPosition,
		0b0010: abi.NoEndPosition,
		0b0101: abi.UnintendedPosition,
		0b1000: abi.NoEndPosition,
		0b1001: abi.UnintendedPosition,
		0b1010: abi.PositionLeft,
	},
	abi.NoSide: { // The table, not P SD 1.3.1.1.1, decides for a point never commanded.
		0b0000: abi.NoEndPosition,
		0b0001: abi.NoEndPosition,
		0b0010: abi.NoEndPosition,
		0b0100: abi.NoEndPosition,
		0b0101: abi.PositionRight,
		0b1000: abi.NoEndPosition,
		0b1001: abi.UnintendedPosition,
		0b1010: abi.PositionLeft,
	},
}

// detected interprets the pattern of a machine at rest.
func detected(pattern abi.Detection, lastCommanded abi.Side) abi.Position {
	table := &detectionTables[lastCommanded]
	if int(pattern) < len(table) && table[pattern] != abi.PositionUnknown {
		return table[pattern]
	}
	return supplierSpecific
}

// reached interprets the pattern of a machine that moves towards side.
func reached(pattern abi.Detection, side abi.Side) bool { return pattern == side.Pattern() }
