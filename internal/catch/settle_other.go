//go:build !linux

package catch

import "github.com/go-sigmask/sigmask/internal/bitset"

// Only Linux settles. FreeBSD and OpenBSD give a signal to the thread that sent it,
// if they can, so there it has been recorded when kill returns.

func Quiet(bitset.Set) bool { return false }

func Settle(bitset.Set) {}

func SettleNews(bitset.Set) {}
