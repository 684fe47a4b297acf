package main

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/pointctl/internal/reference"
)

func allCommands(parent *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{parent}
	for _, sub := range parent.Commands() {
		all = append(all, allCommands(sub)...)
	}
	return all
}

func TestEveryCommandHasAnExampleThatItAccepts(t *testing.T) {
	word := regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
	commandLine := regexp.MustCompile(`(?m)^  pointctl ([^#>|\n]*)`)
	for _, c := range allCommands(newRoot()) {
		if !strings.Contains(c.Example, "  "+c.CommandPath()) {
			t.Errorf("%s has no example", c.CommandPath())
		}
		for _, line := range commandLine.FindAllStringSubmatch(c.Example, -1) {
			if err := accepts(word.FindAllString(line[1], -1)); err != nil {
				t.Errorf("the example %q: %v", line[0], err)
			}
		}
	}
}

// accepts checks a command line as pointctl does, and runs nothing.
func accepts(args []string) error {
	root := newRoot()
	markStart(root, new(bool))
	for _, c := range allCommands(root) {
		c.RunE = func(*cobra.Command, []string) error { return nil }
	}
	root.SetArgs(args)
	return root.Execute()
}

func TestHelpGroupsEveryCommandAndListsTheExitCodes(t *testing.T) {
	root := newRoot()
	for _, c := range allCommands(root) {
		if c.Parent() == root && !c.Hidden && c.GroupID == "" {
			t.Errorf("%s is in none of the groups of help.go", c.CommandPath())
		}
		if !strings.Contains(c.UsageString(), "\nExit codes:\n  0 ") {
			t.Errorf("the help of %s lacks the exit codes", c.CommandPath())
		}
	}
}

func TestOldSpellingsAreTheSameFlag(t *testing.T) {
	for old, name := range map[string]string{"cert": "certificate", "output": "out"} {
		for _, c := range allCommands(newRoot()) {
			if c.Flag(old) != c.Flag(name) || strings.Contains(c.UsageString(), "--"+old+" ") {
				t.Errorf("%s: --%s is not a silent spelling of --%s", c.CommandPath(), old, name)
			}
		}
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestTheReferenceIsCurrent(t *testing.T) {
	want := reference.New(newRoot(), exitCodes, readText(t, "../pointd/usage.txt")).Markdown()
	if changes := diff.Diff("docs/commands.md", []byte(readText(t, "../../docs/commands.md")), "the commands", []byte(want)); changes != nil {
		t.Errorf("docs/commands.md is stale; run \"make docs\"\n%s", changes)
	}
}

func TestEveryCommandHasAManPageWithItsFlags(t *testing.T) {
	pages := reference.New(newRoot(), exitCodes, readText(t, "../pointd/usage.txt")).ManPages()
	usages := map[string]string{"pointd.8": readText(t, "../pointd/usage.txt")}
	for _, c := range allCommands(newRoot()) {
		if !c.Hidden && !strings.HasPrefix(c.CommandPath(), "pointctl completion ") {
			usages[strings.ReplaceAll(c.CommandPath(), " ", "-")+".1"] = c.LocalFlags().FlagUsages() + c.InheritedFlags().FlagUsages()
		}
	}
	for name, usage := range usages {
		for _, want := range slices.Concat([]string{".SH SYNOPSIS", ".SH EXAMPLES", ".SH EXIT CODES"}, regexp.MustCompile(`--[a-z-]+`).FindAllString(usage, -1)) {
			if !strings.Contains(pages[name], strings.ReplaceAll(want, "-", `\-`)) {
				t.Errorf("%s lacks %s", name, want)
			}
		}
	}
}
