package memory

import (
	"maps"
	"math"
	"math/bits"
	"testing"
	"testing/fstest"
)

const mib = 1 << 20

type files map[string]string

func (f files) with(more files) files {
	all := maps.Clone(f)
	maps.Copy(all, more)
	return all
}

func (f files) fs() fstest.MapFS {
	all := fstest.MapFS{}
	for name, text := range f {
		all[name] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	return all
}

const (
	slice = "sys/fs/cgroup/system.slice/"
	unit  = slice + "pointd.service/"
)

var (
	meminfo = files{"proc/meminfo": "MemTotal: 262144 kB\nMemFree: 1024 kB\nMemAvailable: 153600 kB"}

	// The unit uses 50 MiB, of which 9 can be freed. Files in a tmpfs cannot.
	unified = files{
		"proc/self/cgroup":      "0::/system.slice/pointd.service",
		"proc/self/mountinfo":   "22 1 8:1 / / rw - ext4 /dev/vda rw\n30 22 0:26 / /sys/fs/cgroup ro shared:9 - cgroup2 cgroup2 rw",
		unit + "memory.max":     "max",
		unit + "memory.high":    "max",
		unit + "memory.current": "52428800",
		unit + "memory.stat":    "file 20971520\nshmem 12582912\ninactive_file 5242880\nactive_file 3145728\nslab_reclaimable 1048576",
	}

	// A container on a host with both versions. It sees only its own part of the hierarchy.
	hybrid = files{
		"proc/self/cgroup": "5:cpu:/other\n4:memory:/box\\x2d1/point\n0::/other",
		"proc/self/mountinfo": "30 22 0:26 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n" +
			"31 22 0:27 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n" +
			"32 22 0:28 /box /mnt rw - cgroup cgroup rw,memory\n" +
			"33 22 0:28 /box\\134x2d1 /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory",
		"sys/fs/cgroup/memory/point/memory.limit_in_bytes": "9223372036854771712",
		"sys/fs/cgroup/memory/memory.limit_in_bytes":       "134217728",
		"sys/fs/cgroup/memory/memory.usage_in_bytes":       "52428800",
		"sys/fs/cgroup/memory/memory.stat":                 "inactive_file 0\ntotal_inactive_file 5242880\ntotal_active_file 3145728",
	}

	mapped = files{
		"proc/self/status": "Name:\tpointd\nVmSize:\t 1024000 kB\nVmData:\t 102400 kB",
		"proc/self/maps": "00400000-00500000 r-xp 00000000 fe:00 77 /usr/bin/pointd\n" +
			"0f000000-10000000 ---p 00000000 00:00 0\n" +
			"10000000-10400000 rw-p 00000000 00:00 0\n" +
			"10400000-10800000 rw-p 00000000 00:00 0 [anon: Go: heap]\n" +
			"10800000-12000000 ---p 00000000 00:00 0",
	}
)

func TestTheLeastRoomCounts(t *testing.T) {
	capped := unified.with(meminfo).with(files{unit + "memory.max": "134217728"})
	wholeArenas := map[int]int64{32: 92, 64: 64}[bits.UintSize]
	for name, c := range map[string]struct {
		files         files
		data, address int64
		want          room
	}{
		"no cap":          {files: unified.with(meminfo), want: room{150 * mib, Board}},
		"a cap":           {files: capped, want: room{87 * mib, Cgroup}},
		"a cap too wide":  {files: capped.with(files{unit + "memory.max": "268435456"}), want: room{150 * mib, Board}},
		"a throttle":      {files: capped.with(files{unit + "memory.high": "67108864"}), want: room{23 * mib, Cgroup}},
		"past a throttle": {files: capped.with(files{unit + "memory.high": "1048576"}), want: room{0, Cgroup}},
		"a fuller parent": {
			files: capped.with(files{slice + "memory.max": "209715200", slice + "memory.current": "199229440"}),
			want:  room{10 * mib, Cgroup},
		},
		"version 1": {files: hybrid.with(meminfo), want: room{86 * mib, Cgroup}},
		"meminfo hidden": {
			files: unified.with(files{"sys/fs/cgroup/memory.stat": "inactive_file 104857600\nactive_file 0"}),
			want:  room{(20 + 100 - 8) * mib, Board},
		},
		"all hidden":           {want: room{(128 - 30) * mib, Board}},
		"a limit on data":      {files: capped.with(mapped), data: 150 * mib, want: room{(50 + 6 - 8) * mib, Process}},
		"a wide limit on data": {files: capped.with(mapped), data: 500 * mib, want: room{87 * mib, Cgroup}},
		"a limit on addresses": {files: meminfo.with(mapped), address: 1100 * mib, want: room{(wholeArenas + 24 + 6 - 8) * mib, Process}},
		"no more addresses":    {files: meminfo.with(mapped), address: 1000 * mib, want: room{(24 + 6 - 8) * mib, Process}},
	} {
		s := system{
			files: c.files.fs(), total: 256 * mib, unused: 20 * mib,
			dataLimit: math.MaxInt64, addressLimit: math.MaxInt64,
			heap: heap{used: 30 * mib, idle: 6 * mib}, heapAddress: 0x10000040,
		}
		if c.data != 0 {
			s.dataLimit = c.data
		}
		if c.address != 0 {
			s.addressLimit = c.address
		}
		if got := s.room(); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
