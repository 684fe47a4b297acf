package nodeset

import (
	"encoding/xml"
	"fmt"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

const typesSchema = "http://opcfoundation.org/UA/2008/02/Types.xsd"

type value struct{ Content element }

// element is a value, or a part of one, in the XML encoding (OPC 10000-6, 5.3).
type element struct {
	XMLName  xml.Name
	Schema   string `xml:"xmlns,attr,omitempty"`
	Text     string `xml:",chardata"`
	Children []element
}

func leaf[T bool | int32 | string](name string, content T) element {
	return element{XMLName: xml.Name{Local: name}, Text: fmt.Sprint(content)}
}

func branch(name string, children ...element) element {
	return element{XMLName: xml.Name{Local: name}, Children: children}
}

func listOf[T any](name string, values []T, content func(T) element) element {
	list := branch("ListOf" + name)
	for _, v := range values {
		entry := content(v)
		entry.XMLName.Local = name
		list.Children = append(list.Children, entry)
	}
	return list
}

// value encodes what a Variant holds, for the types that the namespaces use.
func (e *exporter) value(held any) (*value, error) {
	var content element
	switch v := held.(type) {
	case nil:
		return nil, nil
	case bool:
		content = leaf("Boolean", v)
	case string:
		content = leaf("String", v)
	case time.Time:
		content = leaf("DateTime", v.Format(time.RFC3339))
	case []int32:
		content = listOf("Int32", v, func(i int32) element { return leaf("", i) })
	case []string:
		content = listOf("String", v, func(s string) element { return leaf("", s) })
	case []*ua.LocalizedText:
		content = listOf("LocalizedText", v, func(t *ua.LocalizedText) element { return branch("", leaf("Text", t.Text)) })
	case []*ua.ExtensionObject:
		content = listOf("ExtensionObject", v, func(o *ua.ExtensionObject) element { return e.argument(o.Value.(*ua.Argument)) })
	default:
		return nil, fmt.Errorf("a value of the type %T cannot be exported", held)
	}
	content.Schema = typesSchema
	return &value{content}, nil
}

func (e *exporter) argument(a *ua.Argument) element {
	return branch("",
		branch("TypeId", leaf("Identifier", fmt.Sprint("i=", id.Argument_Encoding_DefaultXML))),
		branch("Body", branch("Argument",
			leaf("Name", a.Name), branch("DataType", leaf("Identifier", e.id(a.DataType))), leaf("ValueRank", a.ValueRank),
			branch("ArrayDimensions"), branch("Description", leaf("Text", a.Description.Text)))))
}
