package rasta

import "hash/crc32"

// CheckCode is the CRC option of the redundancy layer.
type CheckCode uint8

// The options.
const (
	CheckA CheckCode = iota // none
	CheckB                  // 32 bits, polynomial 0xEE5B42FD
	CheckC                  // CRC-32C
	CheckD                  // CRC-16/KERMIT
	CheckE                  // CRC-16/ARC
)

func (c CheckCode) String() string { return name(c, "a", "b", "c", "d", "e") }

// Size returns the length of the check code in bytes.
func (c CheckCode) Size() int {
	switch c {
	case CheckB, CheckC:
		return 4
	case CheckD, CheckE:
		return 2
	default:
		return 0
	}
}

// The table of a reflected CRC does not depend on its width.
var (
	tableB = forwardTable(0xEE5B42FD)
	tableC = crc32.MakeTable(crc32.Castagnoli)
	tableD = crc32.MakeTable(0x8408)
	tableE = crc32.MakeTable(0xA001)
)

// sum returns the check code in wire order; the first Size bytes count.
func (c CheckCode) sum(data []byte) (code [4]byte) {
	var crc uint32
	switch c {
	case CheckA:
	case CheckB:
		for _, b := range data {
			crc = crc<<8 ^ tableB[byte(crc>>24)^b]
		}
	case CheckC:
		crc = ^reflected(tableC, 0xFFFFFFFF, data) // crc32.Checksum would move the caller's buffer to the heap
	case CheckD:
		crc = reflected(tableD, 0, data)
	case CheckE:
		crc = reflected(tableE, 0, data)
	}
	le.PutUint32(code[:], crc)
	return code
}

func reflected(table *crc32.Table, crc uint32, data []byte) uint32 {
	for _, b := range data {
		crc = crc>>8 ^ table[byte(crc)^b]
	}
	return crc
}

func forwardTable(polynomial uint32) (table [256]uint32) {
	for i := range table {
		crc := uint32(i) << 24
		for range 8 {
			crc = crc<<1 ^ crc>>31*polynomial
		}
		table[i] = crc
	}
	return table
}
