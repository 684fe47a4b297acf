package meter

import (
	"slices"

	"example.org/pointhost/host/sandbox/internal/opcode"
)

// helper is a function that the meter adds after the module's own. It has no loop and makes no
// call, so the instruction that it stands for pays for it. Every index of a function in the
// input is checked against the module's own, so the module cannot name it.
type helper struct {
	signature
	code string
}

const mostHelperParams = 3

// call returns a call to a helper, which is added if it is new.
func (m *module) call(h helper) []byte {
	if m.helpers[h] == nil {
		m.helpers[h] = appendU32([]byte{opcode.Call}, m.out[functionSection].count)
		m.out[functionSection].add(appendU32(nil, m.typeOf(h.signature)))
		m.helperBodies = append(m.helperBodies, slices.Concat([]byte{0}, []byte(h.code), []byte{opcode.End}))
	}
	return m.helpers[h]
}

// typeOf returns the index of a type, which is added if it is new.
func (m *module) typeOf(s signature) uint32 {
	index, known := m.addedTypes[s]
	if !known {
		index = m.out[typeSection].count
		m.addedTypes[s] = index
		m.out[typeSection].add(appendSized(appendSized([]byte{functionType}, []byte(s.params)), []byte(s.results)))
	}
	return index
}
