package gpiovm

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// The first process of a container has ID 1 too, and must not mount or power off.
var inVM = os.Getpid() == 1 && os.Getenv("POINTHOST_GPIO_VM") == "1"

// Under systemd the tests are not the first process, so the kernel's command line tells.
var onBoard = func() bool {
	arguments, err := os.ReadFile("/proc/cmdline")
	return err == nil && slices.Contains(strings.Fields(string(arguments)), "POINTHOST_BOARD=1")
}()

func TestMain(m *testing.M) {
	if dir := os.Getenv("POINTHOST_GPIO_WRITE_SITE"); dir != "" {
		if err := writeSite(dir); err != nil {
			log.Fatal(err)
		}
		return
	}
	var err error
	switch {
	case inVM:
		err = boot()
	case os.Getpid() == 1 && os.Getenv("POINTHOST_BOARD") == "1":
		err = bootDebian()
	case !onBoard:
		os.Exit(m.Run())
	}
	verdict := "FAIL"
	if err != nil {
		fmt.Println("boot:", err)
	} else if m.Run() == 0 {
		verdict = "PASS"
	}
	fmt.Println("VERDICT:", verdict)
	// As tcdrain does, wait until the serial line has sent it.
	err = unix.IoctlSetInt(int(os.Stdout.Fd()), unix.TCSBRK, 1)
	fmt.Println(errors.Join(err, unix.Reboot(unix.LINUX_REBOOT_CMD_POWER_OFF)))
}

func boot() error {
	return errors.Join(
		mount("devtmpfs", "/dev"), mount("proc", "/proc"), mount("sysfs", "/sys"), mount("tmpfs", "/tmp"), mount("devpts", "/dev/pts"),
		load("configfs"), load("irq_sim"), load("gpio-sim"), mount("configfs", "/sys/kernel/config"),
		loopbackUp(),
	)
}

// bootDebian adds the folder /overlay to the disk, and starts systemd from there. It returns only if it fails.
func bootDebian() error {
	const root = "/debian"
	drivers, err := filepath.Glob("/disk/*.ko")
	for _, driver := range drivers {
		err = errors.Join(err, load(strings.TrimSuffix(driver, ".ko")))
	}
	err = errors.Join(
		err, load("configfs"), load("irq_sim"), load("gpio-sim"), mount("devtmpfs", "/dev"),
		os.Mkdir(root, 0o755), os.NewSyscallError("mount the disk", unix.Mount("/dev/vda", root, "ext4", 0, "")),
	)
	if err != nil {
		return err
	}
	err = errors.Join(
		os.CopyFS(root, os.DirFS("/overlay")),
		os.RemoveAll("/overlay"), os.RemoveAll("/disk"), // they would stay in memory
		os.Chdir(root), os.NewSyscallError("move the root", unix.Mount(".", "/", "", unix.MS_MOVE, "")), unix.Chroot("."),
	)
	if err != nil {
		return err
	}
	return os.NewSyscallError("start systemd", unix.Exec("/sbin/init", []string{"/sbin/init"}, nil))
}

func mount(kind, dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return os.NewSyscallError("mount "+dir, unix.Mount(kind, dir, kind, 0, ""))
}

func load(module string) error {
	image, err := os.ReadFile("/" + module + ".ko")
	if err != nil {
		return err
	}
	return os.NewSyscallError("load "+module, unix.InitModule(image, ""))
}

func loopbackUp() error {
	request, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_UP)
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return err
	}
	return errors.Join(unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request), unix.Close(socket))
}
