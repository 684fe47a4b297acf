package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// controller names the files of one version of the memory controller.
type controller struct {
	limits []string
	usage  string
	// caches are the entries of memory.stat that the kernel frees when it must.
	caches []string
}

var (
	version1 = controller{[]string{"memory.limit_in_bytes"}, "memory.usage_in_bytes", []string{"total_inactive_file", "total_active_file"}}
	// Past memory.high nothing is killed, but the kernel holds the process up for seconds.
	version2 = controller{[]string{"memory.max", "memory.high"}, "memory.current", []string{"inactive_file", "active_file", "slab_reclaimable"}}
)

type cgroup struct {
	controller
	files fs.FS
	dir   string
}

// cgroups returns the process's cgroup and then its parents, as far as they can be seen.
func (s system) cgroups() []cgroup {
	own, isVersion1 := s.membership()
	for line := range strings.Lines(readText(s.files, "proc/self/mountinfo")) {
		// ID parent device root mountpoint options ... - type source options
		before, after, _ := strings.Cut(line, " - ")
		mount, kind := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(kind) < 3 {
			continue
		}
		g := cgroup{controller: version2, files: s.files}
		if isVersion1 && kind[0] == "cgroup" && listsMemory(kind[2]) {
			g.controller = version1
		} else if isVersion1 || kind[0] != "cgroup2" {
			continue
		}
		// The kernel writes a backslash, which the names of systemd's units may have, as \134 here.
		root := strings.TrimSuffix(strings.ReplaceAll(mount[3], `\134`, `\`), "/")
		below, found := strings.CutPrefix(own+"/", root+"/")
		if !found {
			continue
		}
		var all []cgroup
		for below = path.Clean("/" + below); ; below = path.Dir(below) {
			g.dir = path.Join(".", mount[4], below)
			all = append(all, g)
			if below == "/" {
				return all
			}
		}
	}
	return nil
}

// membership returns the path of the process's cgroup in the hierarchy that has the memory controller.
func (s system) membership() (own string, isVersion1 bool) {
	for line := range strings.SplitSeq(readText(s.files, "proc/self/cgroup"), "\n") {
		// ID:controllers:path
		switch fields := strings.SplitN(line, ":", 3); {
		case len(fields) < 3:
		case listsMemory(fields[1]):
			return fields[2], true
		case fields[1] == "":
			own = fields[2]
		}
	}
	return own, false
}

func listsMemory(list string) bool { return slices.Contains(strings.Split(list, ","), "memory") }

func (g cgroup) room() room {
	// Version 2 writes "max" for no limit, and version 1 a number near the largest.
	const none = math.MaxInt64 / 2
	limit := int64(none)
	for _, name := range g.limits {
		if n, ok := g.number(name); ok {
			limit = min(limit, n)
		}
	}
	if limit == none {
		return unlimited
	}
	usage, _ := g.number(g.usage)
	cache, _ := g.cache()
	return room{limit - max(usage-cache, 0), Cgroup}
}

func (g cgroup) number(name string) (int64, bool) {
	n, err := strconv.ParseInt(readText(g.files, path.Join(g.dir, name)), 10, 64)
	return n, err == nil
}

func (g cgroup) cache() (bytes int64, known bool) {
	stat := readTable(g.files, path.Join(g.dir, "memory.stat"))
	for _, name := range g.caches {
		bytes += stat[name]
	}
	_, known = stat[g.caches[0]]
	return bytes, known
}
