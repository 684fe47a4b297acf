package main

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/signing"
)

// mdmRolloutReport is the report file of a rollout or of a fleet's rollback, and what those print with --json.
type mdmRolloutReport struct {
	Format  int       `json:"format"`
	OK      bool      `json:"ok"`
	Command string    `json:"command"`
	Started time.Time `json:"started"`
	// Ended is missing from the file of a rollout that still runs, or was killed.
	Ended time.Time `json:"ended,omitzero"`
	// MDM is the ApplicationUri of its certificate.
	MDM string `json:"mdm"`
	// Packages is what was rolled out. A rollback has the one entry that it returns to, without a digest.
	Packages       []mdmReportedPackage `json:"packages"`
	DespiteFailure bool                 `json:"despite_failure,omitempty"`
	Points         []mdm.Result         `json:"points"`
	File           string               `json:"report,omitempty"`
}

type mdmReportedPackage struct {
	Item    signing.Item `json:"item"`
	Version string       `json:"version"`
	Digest  string       `json:"digest,omitempty"`
	File    string       `json:"file,omitempty"`
}

func newRolloutReport(command string, r *mdm.Rollout) *mdmRolloutReport {
	report := &mdmRolloutReport{
		Format: 1, Command: command, Started: time.Now().UTC(), MDM: r.Config.Client.Identity.URI(),
		DespiteFailure: r.DespiteFailure, Points: []mdm.Result{},
	}
	for _, pkg := range r.Packages {
		report.Packages = append(report.Packages, mdmReportedPackage{pkg.Item, pkg.Version, pkg.Digest, pkg.File})
	}
	if len(r.Packages) == 0 {
		report.Packages = []mdmReportedPackage{{Item: r.Back.Item, Version: r.Back.Version}}
	}
	return report
}

// begin writes the file before any point is touched: where the user says, or else in the first folder that takes it.
func (r *mdmRolloutReport) begin(path string, folders ...string) (err error) {
	var text bytes.Buffer
	if err := cli.JSON(&text, r); err != nil {
		return err
	}
	if r.File = path; path != "" {
		return cli.CreateFile(path, text.Bytes(), 0o644)
	}
	for _, folder := range folders {
		r.File = filepath.Join(folder, rolloutsFolder, r.Started.Format("20060102T150405.000Z-")+r.Command+".json")
		failure := r.save()
		if failure == nil {
			return nil
		}
		err = errors.Join(err, failure)
	}
	r.File = ""
	return fmt.Errorf("there will be no report file: %w", err)
}

func (r *mdmRolloutReport) save() error {
	if r.File == "" {
		return nil
	}
	var text bytes.Buffer
	if err := cli.JSON(&text, r); err != nil {
		return err
	}
	return mdm.ReplaceFile(r.File, text.Bytes())
}
