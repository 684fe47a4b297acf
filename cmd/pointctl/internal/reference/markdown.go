package reference

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

const markdownHead = `# Commands

This page is generated from the help of the commands by ` + "`make docs`" + `. The Debian package has the same as man pages.
[pointd](#pointd) runs a point, and [pointctl](#pointctl) does everything else.

What ` + "`--json`" + ` prints has the field ` + "`format`" + `; in a list, each entry has it. While that number stays the same, fields
are only added. ` + "`--cert` is another spelling of `--certificate`, and `--output` of `--out`." + `
`

var escapeMarkdown = strings.NewReplacer(`\`, `\\`, "*", `\*`, "<", `\<`, "[", `\[`, "|", `\|`, "$", `\$`, "`", "\\`").Replace

// Markdown returns the command reference.
func (m Manual) Markdown() string {
	var b strings.Builder
	b.WriteString(markdownHead)
	for _, c := range tree(m.root) {
		level := "###"
		if c == m.root {
			level = "##"
		}
		fmt.Fprintf(&b, "\n%s %s\n\n`%s`\n", level, c.CommandPath(), synopsis(c))
		markdownText(&b, description(c))
		fmt.Fprintf(&b, "\n```sh\n%s\n```\n", example(c))
		markdownTables(&b, c)
		if c == m.root {
			markdownText(&b, m.exitCodes)
		}
	}
	fmt.Fprintf(&b, "\n## pointd\n\n```text\n%s```\n", m.daemonUsage)
	return b.String()
}

func markdownText(b *strings.Builder, help string) {
	for _, part := range blocks(help) {
		if part.verbatim {
			fmt.Fprintf(b, "\n```text\n%s\n```\n", part.text)
		} else {
			fmt.Fprintf(b, "\n%s\n", escapeMarkdown(part.text))
		}
	}
}

func markdownTables(b *strings.Builder, c *cobra.Command) {
	for _, l := range lists(c) {
		fmt.Fprintf(b, "\n%s\n\n| Command | Purpose |\n|---|---|\n", l.title)
		for _, sub := range l.commands {
			fmt.Fprintf(b, "| [%s](#%s) | %s |\n", sub.Name(), pageName(sub), escapeMarkdown(sub.Short))
		}
	}
	if own := options(c.LocalFlags()); len(own) > 0 {
		b.WriteString("\n| Flag | Meaning |\n|---|---|\n")
		for _, o := range own {
			fmt.Fprintf(b, "| `%s` | %s |\n", o.spelling, escapeMarkdown(o.meaning))
		}
	}
	if c.HasAvailableInheritedFlags() {
		fmt.Fprintf(b, "\nIt takes the flags of [%s](#%s).\n", c.Parent().CommandPath(), pageName(c.Parent()))
	}
}
