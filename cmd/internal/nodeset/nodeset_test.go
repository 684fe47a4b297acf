package nodeset

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	sdi "example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

func TestExportIsClosedAndHasTheMembers(t *testing.T) {
	for uri, want := range map[string]struct{ namespaces, parts []string }{
		smi.Namespace: {[]string{smi.Namespace}, []string{
			`<UAMethod NodeId="ns=1;s=SMIType.RegistrationsReady"`, `NodeId="ns=1;s=ConfigurationItemType.PreloadFile.Write.InputArguments"`,
			`<Field Name="ReadyForPreload" Value="2">`, "<Name>FileHandle</Name>",
		}},
		sdi.OwnNamespace: {[]string{sdi.OwnNamespace, sdi.Namespace}, []string{
			`BrowseName="1:Warnings"`, `BrowseName="1:Drive" ParentNodeId="ns=1;i=1002" DataType="ns=2;i=3078"`, `Version="4.3.1"`,
		}},
	} {
		text, err := Export(uri)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(string(text), `xmlns=""`) {
			t.Errorf("%s has elements outside the schemas", uri)
		}
		for _, part := range want.parts {
			if !strings.Contains(string(text), part) {
				t.Errorf("%s lacks %s", uri, part)
			}
		}
		var file struct {
			Namespaces []string `xml:"NamespaceUris>Uri"`
			Nodes      []struct {
				ID      string   `xml:"NodeId,attr"`
				Targets []string `xml:"References>Reference"`
			} `xml:",any"`
		}
		if err := xml.Unmarshal(text, &file); err != nil || !slices.Equal(file.Namespaces, want.namespaces) {
			t.Fatalf("%s has the namespaces %q: %v", uri, file.Namespaces, err)
		}
		for _, n := range file.Nodes {
			for _, target := range n.Targets {
				if strings.HasPrefix(target, "ns=1;") && !strings.Contains(string(text), ` NodeId="`+target+`"`) {
					t.Errorf("%s refers to %s, which is missing", n.ID, target)
				}
			}
		}
	}
}
