package rasta

import "math/bits"

const md4Block = 64

// md4 is RFC 1320 with the four starting words given by the caller, which no
// library allows.
func md4(words [4]uint32, data []byte) (digest [16]byte) {
	length := uint64(len(data))
	for ; len(data) >= md4Block; data = data[md4Block:] {
		md4Compress(&words, (*[md4Block]byte)(data))
	}
	var last [md4Block]byte
	last[copy(last[:], data)] = 0x80
	if len(data) >= md4Block-8 { // no room for the length
		md4Compress(&words, &last)
		clear(last[:])
	}
	le.PutUint64(last[md4Block-8:], length*8)
	md4Compress(&words, &last)
	for i, w := range words {
		le.PutUint32(digest[4*i:], w)
	}
	return digest
}

func md4Compress(words *[4]uint32, block *[md4Block]byte) {
	const root2, root3 = 0x5A827999, 0x6ED9EBA1
	var x [16]uint32
	for i := range x {
		x[i] = le.Uint32(block[4*i:])
	}
	a, b, c, d := words[0], words[1], words[2], words[3]
	for i := 0; i <= 12; i += 4 {
		a = bits.RotateLeft32(a+x[i]+choose(b, c, d), 3)
		d = bits.RotateLeft32(d+x[i+1]+choose(a, b, c), 7)
		c = bits.RotateLeft32(c+x[i+2]+choose(d, a, b), 11)
		b = bits.RotateLeft32(b+x[i+3]+choose(c, d, a), 19)
	}
	for i := range 4 {
		a = bits.RotateLeft32(a+x[i]+root2+majority(b, c, d), 3)
		d = bits.RotateLeft32(d+x[i+4]+root2+majority(a, b, c), 5)
		c = bits.RotateLeft32(c+x[i+8]+root2+majority(d, a, b), 9)
		b = bits.RotateLeft32(b+x[i+12]+root2+majority(c, d, a), 13)
	}
	for _, i := range [...]int{0, 2, 1, 3} {
		a = bits.RotateLeft32(a+x[i]+root3+(b^c^d), 3)
		d = bits.RotateLeft32(d+x[i+8]+root3+(a^b^c), 9)
		c = bits.RotateLeft32(c+x[i+4]+root3+(d^a^b), 11)
		b = bits.RotateLeft32(b+x[i+12]+root3+(c^d^a), 15)
	}
	*words = [4]uint32{words[0] + a, words[1] + b, words[2] + c, words[3] + d}
}

func choose(x, y, z uint32) uint32   { return z ^ x&(y^z) }
func majority(x, y, z uint32) uint32 { return x&(y|z) | y&z }
