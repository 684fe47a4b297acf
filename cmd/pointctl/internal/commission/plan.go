package commission

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/update"
)

// planner tries each row's point.yaml in a scratch folder, and the rows against each other.
type planner struct {
	*shared
	scratch, sheetFolder string
	kinds                map[string]document
	booted               map[string]bool // the templates with which the logic has passed its self-test
	taken                map[string]int  // the line that has a folder, an address or an ID
	// simulated and unconnected list the points that are not on this machine, and yet lack hardware or channels.
	simulated, unconnected []string
	// unnumbered lists the points with real channels that share their RaSTA ID for lack of a rasta_id.
	unnumbered []string
}

// planPoints returns the points that have no folder yet.
func planPoints(ctx context.Context, sheet *inventory.Inventory, s *shared, report *Report) (missing []*point, err error) {
	pl := &planner{shared: s, sheetFolder: filepath.Dir(sheet.Path), kinds: map[string]document{}, booted: map[string]bool{}, taken: map[string]int{}}
	if pl.scratch, err = os.MkdirTemp("", "pointctl-init"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(pl.scratch) //nolint:errcheck // it holds no key
	if err := os.WriteFile(filepath.Join(pl.scratch, logicFile), s.files[logicFile], 0o600); err != nil {
		return nil, err
	}
	var differing []string
	for i, entry := range sheet.Points {
		p := &point{Point: entry, Row: sheet.Rows[i]}
		if err := pl.plan(ctx, p); err != nil {
			return nil, sheet.At(p.Line, err)
		}
		if !s.has(p.Name) {
			missing = append(missing, p)
			continue
		}
		text, err := yamlfile.Load(filepath.Join(s.dir, p.Name, pointFile), yamlfile.MaxSize)
		if err != nil {
			return nil, fmt.Errorf("%w; move the folder away to have it made again", err)
		}
		if report.Kept = append(report.Kept, p.Name); !bytes.Equal(text, p.text) {
			differing = append(differing, p.Name)
		}
	}
	report.note(differing, "left as it is, although point.yaml is not what the row would give")
	report.note(pl.simulated, "the hardware is the simulator, since no template gives a hardware: section")
	report.note(pl.unconnected, "the channels are on loopback, where no interlocking can reach them; fill in local1 and remote1")
	report.note(pl.unnumbered, "the RaSTA ID is that of an earlier row at the same interlocking, which cannot tell them apart; fill in rasta_id")
	report.note(pl.unlisted(), "in the fleet's folder but not in the sheet, so no row was checked against its IDs and addresses")
	return missing, nil
}

func folderOf(point string) string {
	return fmt.Sprintf("the folder %q", strings.ToLower(point)) // some systems ignore the case
}

// unlisted returns the points that have a folder and no row.
func (pl *planner) unlisted() (names []string) {
	entries, _ := os.ReadDir(pl.dir) // a new fleet has no folder yet
	for _, e := range entries {
		if name := e.Name(); pl.taken[folderOf(name)] == 0 && checkName(name) == nil && pl.has(name+"/"+pointFile) {
			names = append(names, name)
		}
	}
	return names
}

func (r *Report) note(names []string, text string) {
	const shown = 5
	if len(names) > shown {
		names = append(names[:shown], fmt.Sprintf("and %d more", len(names)-shown))
	}
	if len(names) > 0 {
		r.Notes = append(r.Notes, strings.Join(names, ", ")+": "+text)
	}
}

func (pl *planner) plan(ctx context.Context, p *point) (err error) {
	template := p.Cells[inventory.Template]
	kind, known := pl.kinds[template]
	if !known {
		if kind, err = readTemplate(pl.sheetFolder, template); err != nil {
			return err
		}
		pl.kinds[template] = kind
	}
	if err := p.render(kind, pl.shared); err != nil {
		return err
	}
	file, err := pl.try(ctx, p)
	if err != nil {
		// The place in a file that nobody has seen would mislead.
		if placed, ok := errors.AsType[*yamlfile.Error](err); ok {
			err = placed.Err
		}
		cause := strings.ReplaceAll(err.Error(), pl.scratch+string(filepath.Separator), "")
		if template != "" {
			return fmt.Errorf("with the template %q: %s", template, cause)
		}
		return errors.New(cause)
	}
	return pl.claim(p, file)
}

func (pl *planner) try(ctx context.Context, p *point) (*config.File, error) {
	path := filepath.Join(pl.scratch, pointFile)
	if err := os.WriteFile(path, p.text[:p.opcuaAt], 0o600); err != nil {
		return nil, err
	}
	file, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	identity, err := file.Identity()
	if err == nil {
		_, err = identity.Link(&file.Safety)
	}
	if err != nil || pl.has(p.Name) { // a point that is there already does not get this logic
		return file, err
	}
	if err := pl.logic.CheckTarget(p.Name); err != nil {
		return nil, fmt.Errorf("%s: %w", logicFile, err)
	}
	if template := p.Cells[inventory.Template]; !pl.booted[template] {
		// The board's own store and its files for TLS are not here.
		bare := *file
		bare.Store, bare.Other = filepath.Join(pl.scratch, "store"), config.Other{SMI: file.Other.SMI}
		pl.booted[template], err = true, update.CheckBoot(ctx, &bare)
	}
	return file, err
}

// claim refuses a row that needs what an earlier one has.
func (pl *planner) claim(p *point, file *config.File) error {
	id, _ := file.Identity()
	link, _ := id.Link(&file.Safety) // try has checked both
	interlocking := file.Safety.SCI.Interlocking
	number := fmt.Sprintf("the RaSTA ID %d at the interlocking %v", link.ID, interlocking)
	needs := []string{folderOf(p.Name), fmt.Sprintf("the operational ID %q at the interlocking %v", id.Operational, interlocking)}
	if id.HasRaSTA {
		needs = append(needs, number)
	}
	_, here := p.loopback()
	for _, c := range file.Other.Network.Channels {
		if ip := c.Local.Addr(); !ip.IsUnspecified() && c.Local.Port() != 0 && (here || !ip.IsLoopback()) {
			needs = append(needs, fmt.Sprint("the address ", c.Local))
		}
		if here && p.Cells[inventory.Local1] == "" && c.Remote.Addr().IsLoopback() {
			needs = append(needs, fmt.Sprint("the address ", c.Remote))
		}
	}
	for _, need := range needs {
		if line := pl.taken[need]; line != 0 && line != p.Line {
			if here && strings.HasPrefix(need, "the address") {
				return fmt.Errorf("line %d has %s already; a simulated point at port N takes N-2 to N+3, so keep the ports 6 apart", line, need)
			}
			return fmt.Errorf("line %d has %s already", line, need)
		}
		pl.taken[need] = p.Line
	}
	if here || p.Endpoint == "" && file.Other.Network.Channels[0].Local.Addr().IsLoopback() {
		return nil
	}
	if file.Hardware.Sim != nil {
		pl.simulated = append(pl.simulated, p.Name)
	}
	switch {
	case file.Other.Network.Channels[0].Local.Addr().IsLoopback():
		pl.unconnected = append(pl.unconnected, p.Name)
	case pl.taken[number] == 0:
		pl.taken[number] = p.Line
	case !id.HasRaSTA:
		pl.unnumbered = append(pl.unnumbered, p.Name)
	}
	return nil
}
