package api_test

import "testing"

func withOwnSignals(t *testing.T, body func()) { onOwnConsole(t, false, body) }
func sendInterrupt(t *testing.T)               { ctrlC(t) }
