package gpiovm

import (
	"errors"
	"fmt"
	"log"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// The first process of a container has ID 1 too, and must not mount or power off.
var inVM = os.Getpid() == 1 && os.Getenv("POINTHOST_GPIO_VM") == "1"

func TestMain(m *testing.M) {
	if dir := os.Getenv("POINTHOST_GPIO_WRITE_SITE"); dir != "" {
		if err := writeSite(dir); err != nil {
			log.Fatal(err)
		}
		return
	}
	if !inVM {
		os.Exit(m.Run())
	}
	verdict := "FAIL"
	if err := boot(); err != nil {
		fmt.Println("boot:", err)
	} else if m.Run() == 0 {
		verdict = "PASS"
	}
	fmt.Println("VERDICT:", verdict)
	// As tcdrain does, wait until the serial line has sent it.
	err := unix.IoctlSetInt(int(os.Stdout.Fd()), unix.TCSBRK, 1)
	fmt.Println(errors.Join(err, unix.Reboot(unix.LINUX_REBOOT_CMD_POWER_OFF)))
}

func boot() error {
	return errors.Join(
		mount("devtmpfs", "/dev"), mount("proc", "/proc"), mount("sysfs", "/sys"), mount("tmpfs", "/tmp"), mount("devpts", "/dev/pts"),
		load("configfs"), load("irq_sim"), load("gpio-sim"), mount("configfs", "/sys/kernel/config"),
		loopbackUp(),
	)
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
