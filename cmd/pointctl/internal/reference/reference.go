// Package reference turns the help of pointctl and pointd into docs/commands.md and man pages.
package reference

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Manual describes both programs.
type Manual struct {
	root                   *cobra.Command
	exitCodes, daemonUsage string
}

// New takes pointctl's commands, the text on its exit codes, and what "pointd --help" prints.
func New(root *cobra.Command, exitCodes, daemonUsage string) Manual {
	return Manual{root, exitCodes, daemonUsage}
}

// list is commands under one heading.
type list struct {
	title    string
	commands []*cobra.Command
}

// lists returns the commands directly below one, as its help groups them.
func lists(parent *cobra.Command) (all []list) {
	if parent.Name() == "completion" {
		return nil // the help for each shell is cobra's
	}
	for _, group := range slices.Concat(parent.Groups(), []*cobra.Group{{Title: "Commands:"}}) {
		commands := slices.DeleteFunc(slices.Clone(parent.Commands()), func(c *cobra.Command) bool { return c.Hidden || c.GroupID != group.ID })
		if len(commands) > 0 {
			all = append(all, list{group.Title, commands})
		}
	}
	return all
}

// tree returns a command and all below it.
func tree(parent *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{parent}
	for _, l := range lists(parent) {
		for _, command := range l.commands {
			all = append(all, tree(command)...)
		}
	}
	return all
}

func pageName(c *cobra.Command) string { return strings.ReplaceAll(c.CommandPath(), " ", "-") }

func description(c *cobra.Command) string { return cmp.Or(c.Long, c.Short+".") }

func synopsis(c *cobra.Command) string {
	if c.HasSubCommands() {
		return c.CommandPath() + " COMMAND"
	}
	return c.UseLine()
}

type option struct{ spelling, meaning string }

func options(flags *pflag.FlagSet) (all []option) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		placeholder, meaning := pflag.UnquoteUsage(flag)
		spelling := strings.TrimSpace("--" + flag.Name + " " + strings.ToUpper(placeholder))
		if flag.Shorthand != "" {
			spelling = "-" + flag.Shorthand + ", " + spelling
		}
		if !slices.Contains([]string{"", "false", "0", "0s", "[]"}, flag.DefValue) {
			meaning += " (default " + flag.DefValue + ")"
		}
		all = append(all, option{spelling, meaning})
	})
	return all
}

// block is a paragraph of a help text, or a run of indented lines, whose layout is kept.
type block struct {
	text     string
	verbatim bool
}

func blocks(help string) (all []block) {
	open := false
	for line := range strings.SplitSeq(help, "\n") {
		text, verbatim := strings.CutPrefix(line, "  ")
		switch {
		case line == "":
		case open && all[len(all)-1].verbatim == verbatim:
			all[len(all)-1].text += "\n" + text
		default:
			all = append(all, block{text, verbatim})
		}
		open = line != ""
	}
	return all
}

func example(c *cobra.Command) string {
	return strings.TrimPrefix(strings.ReplaceAll(c.Example, "\n  ", "\n"), "  ")
}
