// Command judge runs the conformance suite natively on variants of the reference
// logic. For each it prints, as JSON, the IDs that its failed scenarios cover.
//
// The mutation test of package modules adds the variants with a build overlay. One
// program for all of them is what keeps that test quick.
package main

import (
	"encoding/json"
	"log"
	"os"
	"slices"

	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/modules"
)

var variants []guest.StepFunc

func main() {
	suite, err := scenario.LoadFS(modules.Conformance())
	if err != nil {
		log.Fatal(err)
	}
	failed := make([][]string, len(variants))
	for i, step := range variants {
		for _, s := range suite {
			if harness.Run(s, harness.Native(step)).Failure != nil {
				failed[i] = append(failed[i], s.Covers...)
			}
		}
		slices.Sort(failed[i])
		failed[i] = slices.Compact(failed[i])
	}
	if err := json.NewEncoder(os.Stdout).Encode(failed); err != nil {
		log.Fatal(err)
	}
}
