//go:build !linux

package gpio

import "errors"

func request([]Line, func(line int)) (port, error) {
	return nil, errors.New("GPIO is for Linux only; use the simulator (hardware: sim) on this system")
}
