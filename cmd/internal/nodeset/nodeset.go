// Package nodeset writes this project's OPC UA namespaces as NodeSet2 XML (OPC 10000-6, annex F).
// It takes the nodes from the code that serves them, so the two cannot differ.
package nodeset

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/smi"
)

const nodeSetSchema = "http://opcfoundation.org/UA/2011/03/UANodeSet.xsd"

type document struct {
	XMLName    xml.Name `xml:"UANodeSet"`
	Schema     string   `xml:"xmlns,attr"` // as a part of XMLName, the nodes would not inherit it
	Namespaces []string `xml:"NamespaceUris>Uri"`
	Model      model    `xml:"Models>Model"`
	Aliases    struct{} // some importers expect the element
	Nodes      []node
}

type model struct {
	URI       string    `xml:"ModelUri,attr"`
	Version   string    `xml:",attr"`
	Published time.Time `xml:"PublicationDate,attr"`
	Required  []model   `xml:"RequiredModel"`
}

// standardModel is the first that the EULYNX model can be loaded on.
var standardModel = model{URI: opcua.StandardNamespace, Version: "1.04.6", Published: time.Date(2020, 4, 14, 0, 0, 0, 0, time.UTC)}

type node struct {
	XMLName    xml.Name
	ID         string `xml:"NodeId,attr"`
	BrowseName string `xml:",attr"`
	Parent     string `xml:"ParentNodeId,attr,omitempty"`
	IsAbstract bool   `xml:",attr,omitempty"`
	DataType   string `xml:",attr,omitempty"`
	ValueRank  int    `xml:",attr,omitempty"`

	DisplayName string
	References  []reference `xml:"References>Reference"`
	Definition  *definition
	Value       *value
}

type reference struct {
	Type      string `xml:"ReferenceType,attr"`
	IsForward bool   `xml:",attr"`
	Target    string `xml:",chardata"`
}

type definition struct {
	Name   string  `xml:",attr"`
	Fields []field `xml:"Field"`
}

type field struct {
	Name  string `xml:",attr"`
	Value int    `xml:",attr"`
}

// noJournal stands in for the journal of a point.
type noJournal struct{}

func (noJournal) Size() int64                    { return 0 }
func (noJournal) Export() (io.ReadCloser, error) { return nil, io.EOF }

// Export returns the types and the metadata of a namespace. The instances belong to each point's own namespace.
func Export(uri string) ([]byte, error) {
	space := opcua.NewSpace()
	sdi.New(space, noJournal{})
	smi.AddModel(space)
	nodes, namespaces := space.Describe(uri)
	if len(nodes) == 0 {
		return nil, fmt.Errorf("there is no namespace %q", uri)
	}
	e := exporter{inSpace: namespaces, inFile: []string{opcua.StandardNamespace, uri}}
	d := document{Schema: nodeSetSchema, Model: modelOf(space, uri)}
	for _, n := range nodes {
		converted, err := e.node(n)
		if err != nil {
			return nil, fmt.Errorf("%v: %w", n.ID, err)
		}
		d.Nodes = append(d.Nodes, converted)
	}
	d.Namespaces, d.Model.Required = e.inFile[1:], []model{standardModel}
	for _, other := range e.inFile[2:] {
		d.Model.Required = append(d.Model.Required, modelOf(space, other))
	}
	text, err := xml.MarshalIndent(d, "", "  ")
	return slices.Concat([]byte(xml.Header), text, []byte("\n")), err
}

// modelOf reads the metadata of a namespace.
func modelOf(space *opcua.Space, uri string) model {
	m := model{URI: uri}
	nodes, _ := space.Describe(uri)
	for _, n := range nodes {
		switch *n.Name {
		case ua.QualifiedName{Name: "NamespaceVersion"}:
			m.Version, _ = n.Value.(string)
		case ua.QualifiedName{Name: "NamespacePublicationDate"}:
			m.Published, _ = n.Value.(time.Time)
		}
	}
	return m
}

// exporter renumbers the namespaces, in the order in which the file comes to need them.
type exporter struct{ inSpace, inFile []string }

func (e *exporter) index(namespace uint16) int {
	uri := e.inSpace[namespace]
	if !slices.Contains(e.inFile, uri) {
		e.inFile = append(e.inFile, uri)
	}
	return slices.Index(e.inFile, uri)
}

func (e *exporter) id(n *ua.NodeID) string {
	switch {
	case n == nil:
		return ""
	case n.Namespace() == 0:
		return n.String()
	default:
		_, identifier, _ := strings.Cut(n.String(), ";")
		return fmt.Sprintf("ns=%d;%s", e.index(n.Namespace()), identifier)
	}
}

func (e *exporter) name(name *ua.QualifiedName) string {
	if name.NamespaceIndex == 0 {
		return name.Name
	}
	return fmt.Sprintf("%d:%s", e.index(name.NamespaceIndex), name.Name)
}

func (e *exporter) node(d opcua.NodeDescription) (n node, err error) {
	n = node{
		XMLName: xml.Name{Local: "UA" + strings.TrimPrefix(d.Class.String(), "NodeClass")},
		ID:      e.id(d.ID), BrowseName: e.name(d.Name), Parent: e.id(d.Parent), IsAbstract: d.Abstract, DataType: e.id(d.DataType), DisplayName: d.Name.Name,
	}
	if d.Array {
		n.ValueRank = 1
	}
	for _, r := range d.References {
		if r.IsForward || r.ReferenceTypeID.IntID() != id.HasInterface { // which comes from an instance
			n.References = append(n.References, reference{e.id(r.ReferenceTypeID), r.IsForward, e.id(r.NodeID.NodeID)})
		}
	}
	if d.EnumNames != nil {
		n.Definition = &definition{Name: n.BrowseName}
		for i, name := range d.EnumNames {
			n.Definition.Fields = append(n.Definition.Fields, field{name, i})
		}
	}
	n.Value, err = e.value(d.Value)
	return n, err
}
