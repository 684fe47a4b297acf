package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

const exitCodes = `Exit codes:
  0  the command did its work, and every check held
  1  something failed or was refused
  2  bad usage, or input that cannot be read
`

// groups says under which heading the help lists each command.
var groups = []struct {
	title    string
	commands []string
}{
	{"To begin with:", []string{"demo", "init", "help", "completion"}},
	{"For suppliers, who write and sign the logic:", []string{"new", "assess", "keygen", "pack", "sign"}},
	{"For testers, who check the logic and the point:", []string{"test", "explore", "diff", "interlocking", "replay"}},
	{"For infrastructure managers, who run the points:", []string{"inspect", "verify", "mdm", "watch", "commission", "restore", "ca", "nodeset"}},
}

// addHelp completes a root that has all its own commands.
func addHelp(root *cobra.Command) {
	root.Example = `  pointctl demo                       # see it all work
  pointctl new mylogic --lang c       # a supplier starts a module
  pointctl test --module logic.wasm   # a tester runs the conformance suite on it
  pointctl mdm status --config site   # an infrastructure manager asks a point`
	root.SetUsageTemplate(root.UsageTemplate() + "\n" + exitCodes)
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, group := range groups {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range root.Commands() {
			if slices.Contains(group.commands, command.Name()) {
				command.GroupID = group.title
			}
		}
	}
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			refuseUnknownTopics(command)
		case "completion":
			command.Long = "Write a script with which bash, zsh, fish or powershell completes commands, flags and values.\n" +
				"\"pointctl completion SHELL --help\" says how to install it. The Debian package has done that."
			command.Example = "  pointctl completion bash > pointctl.bash"
			for _, shell := range command.Commands() {
				shell.Example = fmt.Sprintf("  pointctl completion %[1]s > pointctl.%[1]s", shell.Name())
			}
		}
	}
}

// refuseUnknownTopics replaces the work of cobra's help command, which takes any word.
func refuseUnknownTopics(help *cobra.Command) {
	var topic *cobra.Command
	help.Use, help.Long, help.Example = "help [COMMAND...]", "", "  pointctl help mdm rollout"
	help.Args = func(cmd *cobra.Command, args []string) (err error) {
		var rest []string
		if topic, rest, err = cmd.Root().Find(args); err != nil || len(rest) > 0 {
			return fmt.Errorf("unknown command %q", strings.Join(args, " "))
		}
		return nil
	}
	help.Run, help.RunE = nil, func(*cobra.Command, []string) error {
		topic.InitDefaultHelpFlag()
		topic.InitDefaultVersionFlag()
		return topic.Help()
	}
}
