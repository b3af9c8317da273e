package disk

import (
	"errors"
	"io/fs"
	"path/filepath"
	"testing"
)

func TestSyncFolderForgivesOnlyWhatCannotBeSynced(t *testing.T) {
	dir := t.TempDir()
	// The kernel answers a sync of /proc as some network file systems do.
	for path, want := range map[string]error{dir: nil, "/proc": nil, filepath.Join(dir, "gone"): fs.ErrNotExist} {
		if err := syncFolder(path); !errors.Is(err, want) {
			t.Errorf("%s gave %v, want %v", path, err, want)
		}
	}
}
