//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMixedReadersTakeEachValueOnce(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		h, other := kt.Hold(t, rt), kt.Hold(t, rt)
		ctx, finish := context.WithTimeout(t.Context(), 2*kt.Patience)
		defer finish()
		receive := func(h *sigmask.Held, end <-chan struct{}) (info sigmask.Info, ok bool) {
			select {
			case info, ok = <-h.C():
			case <-end:
			}
			return info, ok
		}
		readers := map[string]func() (sigmask.Info, bool){
			"the channel":            func() (sigmask.Info, bool) { return receive(h, ctx.Done()) },
			"another hold's channel": func() (sigmask.Info, bool) { return receive(other, ctx.Done()) },
			"a channel that closes": func() (sigmask.Info, bool) {
				brief := kt.Hold(t, rt)
				defer brief.Release()
				go brief.Release()
				return receive(brief, nil)
			},
			"Wait": func() (sigmask.Info, bool) {
				info, err := h.Wait(ctx)
				return info, err == nil
			},
			"TryWait": func() (sigmask.Info, bool) {
				h.Pending()
				return h.TryWait()
			},
		}

		taken := make([]atomic.Int32, kt.Count(20_000, 2000))
		var total atomic.Int32
		var group sync.WaitGroup
		kt.StartQueueing(rt, len(taken))
		for name, read := range readers {
			for range 2 {
				group.Go(func() {
					share := 0
					for ; ctx.Err() == nil; runtime.Gosched() {
						if info, ok := read(); ok {
							share++
							if taken[info.Value].Add(1); int(total.Add(1)) == len(taken) {
								finish()
							}
						}
					}
					kt.Report(fmt.Sprint(share, " by ", name))
				})
			}
		}
		group.Wait()
		for value := range taken {
			kt.Equal(t, fmt.Sprint("times that ", value, " was taken"), taken[value].Load(), 1)
		}
		kt.AwaitSender(t)
		kt.Equal(t, "left over", h.Pending(), empty)
	})
}
