package main

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/pointctl/internal/starter"
	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// addCompletion says what a shell offers as the arguments and flag values of a command and those below it.
func addCompletion(command *cobra.Command) {
	if complete := argumentCompletion(command); complete != nil {
		command.ValidArgsFunction = complete
	}
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if complete := valueCompletion(flag); complete != nil {
			cobra.CheckErr(command.RegisterFlagCompletionFunc(flag.Name, complete))
		}
	})
	for _, sub := range command.Commands() {
		addCompletion(sub)
	}
}

// argumentCompletion returns nil where the shell's own offer of files is right.
func argumentCompletion(command *cobra.Command) cobra.CompletionFunc {
	switch strings.TrimPrefix(command.CommandPath(), "pointctl ") {
	case "mdm activate", "mdm discard", "mdm rollback":
		return oneOf(itemNames()...)
	case "assess", "diff", "pack":
		return completeModule
	case "init", "new":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case "interlocking":
		return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			return oneOf(interlocking.NextWords(args)...)(cmd, args, typed)
		}
	default:
		if command.Args != nil && command.Use == command.Name() {
			return cobra.NoFileCompletions // it takes none
		}
		return nil
	}
}

// valueCompletion returns nil where the shell's own offer of files is right.
func valueCompletion(flag *pflag.Flag) cobra.CompletionFunc {
	switch flag.Name {
	case "lang":
		return oneOf(string(starter.C), string(starter.Go), string(starter.Rust))
	case "item":
		return oneOf(itemNames()...)
	case "only":
		return oneOf(string(model.ForOPCUA), string(model.ForRaSTA))
	case "checksum":
		return oneOf("any")
	case "packages":
		return completePackages
	case "module", "against":
		return completeModule
	}
	placeholder, _ := pflag.UnquoteUsage(flag)
	if slices.Contains([]string{"", "file", "folder", "path", "package"}, strings.ToLower(placeholder)) {
		return nil
	}
	return cobra.NoFileCompletions
}

func itemNames() (names []string) {
	for _, item := range signing.Items() {
		names = append(names, item.String())
	}
	return names
}

func oneOf(values ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return startingWith(typed, values), cobra.ShellCompDirectiveNoFileComp
	}
}

func startingWith(typed string, values []string) []string {
	return slices.DeleteFunc(slices.Clone(values), func(value string) bool { return !strings.HasPrefix(value, typed) })
}

// completePackages continues a list with commas.
func completePackages(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	before := typed[:strings.LastIndex(typed, ",")+1]
	var lists []string
	for _, name := range abi.AllPackages.Names() {
		if !slices.Contains(strings.Split(before, ","), name) {
			lists = append(lists, before+name)
		}
	}
	return startingWith(typed, lists), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// completeModule adds the files itself while a built-in module fits, since a shell offers them only if nothing else does.
func completeModule(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	names := startingWith(typed, []string{tester.Reference, tester.C, tester.Rust})
	if len(names) > 0 {
		files, _ := filepath.Glob(typed + "*") // the start of a built-in name is a valid pattern
		names = append(names, files...)
	}
	return names, cobra.ShellCompDirectiveDefault
}
