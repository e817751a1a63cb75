package proc

import (
	"fmt"
	"os"
	"testing"
	"testing/fstest"
)

func TestAZombieIsInDoubtUnlessEveryThreadWasListed(t *testing.T) {
	for _, c := range []struct {
		listed  string // the threads' states
		threads int
		want    bool
	}{{"Z", 1, false}, {"Z", 2, true}, {"ZZ", 2, false}, {"ZX", 3, true}, {"ZR", 3, false}} {
		files := fstest.MapFS{}
		for i, state := range c.listed {
			status := fmt.Appendf(nil, "State:\t%c\nTgid:\t10\nPid:\t%d\nThreads:\t%d\n", state, 10+i, c.threads)
			files[fmt.Sprint(10+i, "/status")], files[fmt.Sprint(10+i, "/stat")] = &fstest.MapFile{Data: status}, &fstest.MapFile{}
		}
		dir := t.TempDir()
		if err := os.CopyFS(dir, files); err != nil {
			t.Fatal(err)
		}
		tasks, err := os.OpenRoot(dir)
		if err != nil {
			t.Fatal(err)
		}
		s, err := surveyTasks(tasks)
		if tasks.Close(); err != nil || s.mayLackTheLiving() != c.want {
			t.Errorf("%s of %d threads: got %v and error %v, want %v", c.listed, c.threads, s.mayLackTheLiving(), err, c.want)
		}
	}
}
