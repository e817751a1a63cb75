//go:build freebsd && !386 && !arm

package kernel

const kinfoSize = 1088

type long = int64
