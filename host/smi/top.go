package smi

import "example.org/pointhost/host/opcua"

// topNode is the folder below Objects that has the point's identifier for its name, and leads to SMI (Eu.DK.548).
// Its id is a number, since an identifier may be the name of any other node.
type topNode struct {
	objects *opcua.Object
	root    object
	name    string
	folder  *opcua.Object // nil while the point does not know its identifier
}

func (t *topNode) rename(name string) {
	if name == t.name {
		return
	}
	if t.folder != nil {
		t.folder.Remove()
	}
	if t.name, t.folder = name, nil; name != "" {
		t.folder = t.objects.AddFolderWithID(t.root.ns, topObject, opcua.LocalName(name))
		t.folder.Organize(t.root.Object)
	}
}
