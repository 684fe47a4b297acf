package model

import (
	"fmt"
	"net"
	"strconv"
	"strings"
	"unicode"
)

// ParseAddress reads the address of a point or an MDM, as HOST:PORT or opc.tcp://HOST:PORT,
// and returns the first form.
func ParseAddress(s string) (string, error) {
	address := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(s)), "opc.tcp://")
	host, port, err := net.SplitHostPort(strings.TrimSuffix(address, "/"))
	number, _ := strconv.ParseUint(port, 10, 64)
	foreign := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-_:%", r)
	}
	if err != nil || host == "" || strings.ContainsFunc(host, foreign) || number == 0 || number > 65535 {
		return "", fmt.Errorf("%q is not an address such as host:4840 or opc.tcp://host:4840", s)
	}
	return net.JoinHostPort(host, strconv.FormatUint(number, 10)), nil
}
