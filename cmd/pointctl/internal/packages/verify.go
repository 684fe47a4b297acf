package packages

import (
	"context"
	"fmt"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/changes"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

// Verdict says whether a point would take a package.
type Verdict struct {
	File     string `json:"file"`
	Accepted bool   `json:"accepted"`
	// Reason and Cause are set for a refusal, and the rest for an acceptance.
	Reason  signing.Reason   `json:"reason,omitzero"`
	Cause   string           `json:"cause,omitzero"`
	Item    *signing.Item    `json:"item,omitzero"`
	Version signing.Version  `json:"version,omitzero"`
	ID      signing.Digest   `json:"id,omitzero"`
	Signers []signing.Signer `json:"signers,omitzero"`
	// List is the values that an accepted package changes.
	*changes.List
}

// Verify returns an error only if it cannot reach a verdict.
func Verify(ctx context.Context, configPath, path string) (Verdict, error) {
	v := Verdict{File: path}
	file, err := config.Load(configPath)
	if err != nil {
		return v, cli.BadInput(err)
	}
	data, err := Load(path)
	if err != nil {
		return v, err
	}
	item, p, err := update.Check(ctx, file, data)
	if v.Reason = signing.ReasonOf(err); v.Reason != signing.NoReason {
		v.Cause = err.Error()
		return v, nil
	}
	v.Accepted, v.Item, v.Version, v.ID, v.Signers = err == nil, &item, p.Version, p.ID, p.Signers
	if err != nil || item == signing.Logic {
		return v, cli.BadInput(err)
	}
	before, after, err := update.Compare(file, data)
	if err == nil {
		v.List = new(changes.Between(&before, &after))
	}
	return v, cli.BadInput(err)
}

// String describes an acceptance.
func (v Verdict) String() string {
	signers := make([]string, len(v.Signers))
	for i, s := range v.Signers {
		signers[i] = s.String()
	}
	return fmt.Sprintf("%s: accepted: %v %v, signed by %s", v.File, v.Item, v.Version, strings.Join(signers, ", "))
}
