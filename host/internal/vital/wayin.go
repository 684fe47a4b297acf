package vital

import (
	"cmp"

	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// wayIn is the reverse_connect of the last config item that was whole and final. storeInUse guards it.
type wayIn struct {
	note store.Note[string]
	// kept is what the note holds. loaded takes its place once the item that names it is off trial.
	kept, loaded string
}

func (w *wayIn) open(s *store.Store) (err error) {
	w.note, w.kept, err = store.OpenNote[string](s, "mdm-address.json")
	w.loaded = w.kept
	return err
}

func (w *wayIn) keep() {
	if w.loaded != w.kept && w.note.Write(w.loaded) == nil { // the disk's fault is among the warnings
		w.kept = w.loaded
	}
}

// useSMI puts the settings of SMI in force. A point goes on dialling its MDM when the config item that
// named it is damaged, or when an earlier release has taken one that names none. It needs storeInUse.
func (p *Point) useSMI(settings *smi.Settings) {
	w := &p.wayIn
	switch active := p.items.Status(signing.Config).Active; {
	case active.Fault != nil || p.items.Store().Lost() != nil:
		w.loaded, settings.ReverseConnect = w.kept, cmp.Or(w.kept, settings.ReverseConnect)
	case active.Version == "":
		w.loaded = ""
	default:
		w.loaded = settings.ReverseConnect
	}
	if !p.items.OnTrial() {
		w.keep()
	}
	if p.file.OPCUA.Listen == "" {
		settings.ReverseConnect = cmp.Or(settings.ReverseConnect, p.file.Other.SMI.ReverseConnect)
	}
	p.smi.Store(settings)
}
