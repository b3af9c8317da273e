package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"mixsim/internal/fault"
)

// file makes a file in a folder of its own.
func file(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// wantAlone checks a file's content, and that nothing was left beside it.
func wantAlone(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("the file holds %d bytes, %.80q (%v); want %d, %.80q", len(got), got, err, len(want), want)
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestWriteReplacesAFileAndWhatACrashLeft(t *testing.T) {
	for _, size := range []int{0, 1, 1 << 16, 1<<17 + 1} {
		path := file(t, "old")
		if err := os.WriteFile(path+".partial", []byte("from a crash"), 0o666); err != nil {
			t.Fatal(err)
		}
		content := strings.Repeat("x", size)
		if err := WriteText(path, content); err != nil {
			t.Fatal(err)
		}
		wantAlone(t, path, content)
	}
}

func TestAFailedWriteKeepsTheOldFile(t *testing.T) {
	path := file(t, "old")
	err := Write(path, func(w io.Writer) error {
		w.Write(make([]byte, 1<<18)) // past the buffer
		if got, _ := os.ReadFile(path); string(got) != "old" {
			t.Errorf("a reader sees %d bytes meanwhile", len(got))
		}
		return &fs.PathError{Op: "write", Path: "temporary", Err: syscall.ENOSPC}
	})
	if !errors.Is(err, syscall.ENOSPC) || err.Error() != "cannot write "+path+": "+syscall.ENOSPC.Error() {
		t.Errorf("got %v", err)
	}
	wantAlone(t, path, "old")
}

func TestWriteReportsAnImpossiblePath(t *testing.T) {
	dir := t.TempDir()
	if err := WriteText(filepath.Join(dir, "missing", "file"), "x"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("into a missing folder: %v", err)
	}
	if err := WriteText(dir, "x"); err == nil || Exists(dir+".partial") {
		t.Errorf("over a folder: %v", err)
	}
}

type document struct {
	Format int    `json:"format"`
	Name   string `json:"name"`
}

func TestJSONIsIndentedUnescapedAndReadBack(t *testing.T) {
	path := file(t, "")
	want := document{2, "<a&b>"}
	if err := WriteJSON(path, want); err != nil {
		t.Fatal(err)
	}
	wantAlone(t, path, "{\n  \"format\": 2,\n  \"name\": \"<a&b>\"\n}\n")
	for _, newest := range []int{2, 3} {
		if got, err := ReadJSON[document](path, newest); err != nil || *got != want {
			t.Errorf("reading up to format %d: %v, %v", newest, got, err)
		}
	}
}

func TestReadJSONTellsItsFaultsApart(t *testing.T) {
	for content, want := range map[string]string{
		`{"format": 3, "name": []}`: "has format 3, and this mixsim reads up to 2",
		`{"format": 1, "name": []}`: "damaged",
		`{"format": 1`:              "damaged",
		``:                          "damaged",
		`{"name": "a"}`:             "states no format",
	} {
		if _, err := ReadJSON[document](file(t, content), 2); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", content, err, want)
		}
	}
	missing := filepath.Join(t.TempDir(), "missing")
	if _, err := ReadJSON[document](missing, 2); !fault.Is(err) || strings.Count(err.Error(), missing) != 1 {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestLinks(t *testing.T) {
	path := file(t, "same")
	link := path + ".link"
	if err := os.Symlink(path, link); err != nil {
		t.Fatal(err)
	}
	if !Same(path, link) || Same(path, file(t, "same")) {
		t.Error("Same must go by the file, not its name or content")
	}
	os.Remove(path)
	if Exists(path) || !Exists(link) || Same(link, link) {
		t.Error("a dangling link exists, and leads to no file")
	}
}

func TestLockExcludesUntilUnlocked(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	for range 2 {
		unlock, err := Lock(dir)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Lock(dir); !fault.Is(err) || !strings.Contains(err.Error(), "another mixsim") {
			t.Errorf("a second lock gave %v", err)
		}
		unlock()
	}
	if _, err := Lock(file(t, "")); !fault.Is(err) || !strings.Contains(err.Error(), "cannot make this folder") {
		t.Errorf("locking a file gave %v", err)
	}
}
