package interlocking

import "strings"

// NextWords returns what a shell can offer after the words of a line: the commands, or the values of an argument.
func NextWords(words []string) []string {
	var names []string
	for _, v := range verbs() {
		names = append(names, v.name)
		if len(words) == 0 || words[len(words)-1] != v.name {
			continue
		}
		switch v.argument {
		case "":
		case "left|right":
			return strings.Split(v.argument, "|")
		case "CHANNEL":
			return []string{"1", "2"}
		case "WHAT":
			return []string{"left", "right", "no-end", "unintended", "failed", "able", "unable"}
		default:
			return nil
		}
	}
	return names
}
