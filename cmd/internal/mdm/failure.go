package mdm

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// A package's failure is remembered twice. The points remember it for every MDM, and refuse to activate
// the package. The MDM's ledger covers the points that were out of reach then, or are of an earlier release.

// Ledger is a folder with a file for each package that has failed. The empty ledger remembers nothing.
type Ledger string

func (l Ledger) file(digest string) (string, bool) {
	id, err := signing.ParseDigest(digest)
	return filepath.Join(string(l), id.Hex()+".txt"), err == nil && l != ""
}

// Lookup goes by the file's being there, so a damaged one still bars its package.
func (l Ledger) Lookup(digest string) (model.Failure, bool) {
	path, ok := l.file(digest)
	if _, err := os.Lstat(path); !ok || err != nil {
		return model.Failure{}, false
	}
	reason, _ := yamlfile.Load(path, 4<<10)
	return model.Failure{Digest: digest, Barred: true, Reason: strings.TrimSpace(string(reason))}, true
}

func (l Ledger) add(f model.Failure) error {
	path, ok := l.file(f.Digest)
	if !ok {
		return nil
	}
	return ReplaceFile(path, []byte(f.Reason+"\n"))
}

func (l Ledger) forget(digest string) error {
	if path, ok := l.file(digest); ok {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// FailedBeforeError says that a package is not used, because it has failed.
type FailedBeforeError struct {
	Item    signing.Item
	Version string
	Failure model.Failure
}

func (e *FailedBeforeError) Error() string {
	return fmt.Sprintf("%v %s has failed before (%s); --despite-failure overrides that", e.Item, e.Version, e.Failure.Reason)
}

// Failure returns what the point remembered of a package when it was connected. The reason names the point at fault.
func (p *Point) Failure(digest string) (model.Failure, bool) {
	f, found := model.FindFailure(p.failures, digest)
	if found && !f.Barred {
		f.Reason = p.Name + ": " + f.Reason
	}
	return f, found
}

// checkBar fails for a package that the point or the ledger bars, or has both forget it if the options say so.
func (p *Point) checkBar(ctx context.Context, o Options, item signing.Item, pkg model.Package) error {
	f, known := p.Failure(pkg.Digest)
	if o.DespiteFailure {
		if known {
			if err := p.pardon(ctx, pkg.Digest); err != nil {
				return err
			}
		}
		return o.Ledger.forget(pkg.Digest)
	}
	if !f.Barred {
		f, _ = o.Ledger.Lookup(pkg.Digest)
	}
	if f.Barred {
		return &FailedBeforeError{item, pkg.Version, f}
	}
	return nil
}

func (p *Point) pardon(ctx context.Context, digest string) error {
	if !p.overseen {
		return nil
	}
	_, err := p.client.Call(ctx, node(), node(model.Pardon), digest)
	if err != nil {
		return explain(err, model.Pardon)
	}
	p.failures = slices.DeleteFunc(slices.Clone(p.failures), func(f model.Failure) bool { return f.Digest == digest })
	return nil
}

// clearWayBack is checkBar for a rollback. It pardons a package even if the point does not list it,
// since the list leaves out a config item that has failed its trial.
func (p *Point) clearWayBack(ctx context.Context, o Options, item signing.Item, previous model.Package) error {
	_, listed := p.Failure(previous.Digest)
	if o.DespiteFailure && !listed && previous.Digest != "" {
		// A refusal may mean that there is nothing to pardon. If there is, the point refuses the rollback too.
		if err := p.pardon(ctx, previous.Digest); err != nil && !errors.As(err, new(*RefusalError)) {
			return err
		}
	}
	return p.checkBar(ctx, o, item, previous)
}

// bar has the point refuse a package. A point of an earlier release cannot, so it loses the preload instead.
func (p *Point) bar(ctx context.Context, item signing.Item, f model.Failure) error {
	if known, _ := p.Failure(f.Digest); known.Barred {
		return nil
	}
	if p.overseen {
		_, err := p.client.Call(ctx, node(), node(model.Bar), f.Digest, f.Reason)
		return explain(err, model.Bar)
	}
	status, err := p.readBriefStatus(ctx, item)
	if err != nil || status.Items[item].Preloaded.Digest != f.Digest {
		return err
	}
	return p.Discard(ctx, item)
}
