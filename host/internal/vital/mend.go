package vital

import (
	"errors"
	"fmt"

	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Mend does what [store.Store.Mend] does. It also reads the active and the previous packages,
// so that an MDM hears of their damage before a boot or a rollback meets it.
func (m *Manager) Mend() (mended []string, err error) {
	err = m.do(func() (err error) {
		damage := []error{m.save()}
		for _, item := range signing.Items() {
			for _, e := range []store.Entry{m.index.Items[item].Active, m.index.Items[item].Previous} {
				if e.IsZero() {
					continue
				}
				if _, err := m.read(e); err != nil && (item != signing.Trust || e.File == m.index.Items[item].Active.File) {
					damage = append(damage, fmt.Errorf("send %v %v again: %w", item, e.Version, err))
				}
			}
		}
		mended, err = m.store.Mend()
		return errors.Join(append(damage, err)...)
	})
	return mended, err
}
