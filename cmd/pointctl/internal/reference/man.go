package reference

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

var escapeCharacters = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "^", `\(ha`, "~", `\(ti`, "\n.", "\n\\&.").Replace

// escapeRoff keeps text from being read as a request, and the signs of a command line from being typeset as others.
func escapeRoff(text string) string { return escapeCharacters("\n" + text)[1:] }

// ManPages returns each page under the name of its file.
func (m Manual) ManPages() map[string]string {
	pages := map[string]string{"pointd.8": m.daemonPage()}
	for _, c := range tree(m.root) {
		pages[pageName(c)+".1"] = m.commandPage(c)
	}
	return pages
}

func manHead(b *strings.Builder, name string, section int, summary string) {
	fmt.Fprintf(b, ".TH %s %d \"\" pointhost\n.nh\n.ad l\n.SH NAME\n%s \\- %s\n", escapeRoff(strings.ToUpper(name)), section, name, escapeRoff(summary))
}

func (m Manual) daemonPage() string {
	var b strings.Builder
	summary, rest, _ := strings.Cut(m.daemonUsage, "\n")
	manHead(&b, "pointd", 8, strings.TrimSuffix(strings.TrimPrefix(summary, "pointd is "), "."))
	manText(&b, strings.Replace(rest, "Usage: ", "Synopsis:\n  ", 1))
	b.WriteString(".SH SEE ALSO\n.BR pointctl (1),\n/usr/share/doc/pointhost\n")
	return b.String()
}

func (m Manual) commandPage(c *cobra.Command) string {
	var b strings.Builder
	manHead(&b, pageName(c), 1, c.Short)
	fmt.Fprintf(&b, ".SH SYNOPSIS\n%s\n.SH DESCRIPTION\n", escapeRoff(synopsis(c)))
	manText(&b, description(c))
	for _, l := range lists(c) {
		manHeading(&b, l.title)
		for _, sub := range l.commands {
			fmt.Fprintf(&b, ".TP\n.BR %s (1)\n%s\n", escapeRoff(pageName(sub)), escapeRoff(sub.Short))
		}
	}
	for i, o := range slices.Concat(options(c.LocalFlags()), options(c.InheritedFlags())) {
		if i == 0 {
			manHeading(&b, "Options")
		}
		fmt.Fprintf(&b, ".TP\n\\fB%s\\fR\n%s\n", escapeRoff(o.spelling), escapeRoff(o.meaning))
	}
	fmt.Fprintf(&b, ".SH EXAMPLES\n.nf\n%s\n.fi\n", escapeRoff(example(c)))
	manText(&b, m.exitCodes)
	b.WriteString(".SH SEE ALSO\n")
	if c.HasParent() {
		fmt.Fprintf(&b, ".BR %s (1),\n", escapeRoff(pageName(c.Parent())))
	}
	b.WriteString(".BR pointd (8),\n/usr/share/doc/pointhost\n")
	return b.String()
}

func manHeading(b *strings.Builder, title string) {
	fmt.Fprintf(b, ".SH %s\n", escapeRoff(strings.ToUpper(strings.TrimSuffix(title, ":"))))
}

// manText makes a heading of a paragraph that is one line with a colon at its end.
func manText(b *strings.Builder, help string) {
	for _, part := range blocks(help) {
		switch {
		case part.verbatim:
			fmt.Fprintf(b, ".nf\n%s\n.fi\n", escapeRoff(part.text))
		case strings.HasSuffix(part.text, ":") && !strings.Contains(part.text, "\n"):
			manHeading(b, part.text)
		default:
			fmt.Fprintf(b, ".PP\n%s\n", escapeRoff(part.text))
		}
	}
}
