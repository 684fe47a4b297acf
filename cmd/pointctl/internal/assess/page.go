package assess

import (
	"bytes"
	_ "embed"
	"html/template"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/tester"
)

//go:embed page.html
var pageSource string

// Page returns the assessment as HTML that has no script and loads nothing.
func (a *Assessment) Page() ([]byte, error) {
	page, err := template.New("page").Funcs(template.FuncMap{"text": cli.Text, "join": strings.Join, "branch": tester.BranchText}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = page.Execute(&html, a)
	return html.Bytes(), err
}
