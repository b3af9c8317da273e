// Release builds an archive of mixsim for each system, and their checksums. Run
// it from the repository's root:
//
//	go run ./tools/release [-out DIR] [-target SYSTEM/PROCESSOR] VERSION
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var targets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	out := flag.String("out", "dist", "the folder for the archives")
	only := flag.String("target", "", "build only this one of "+strings.Join(targets, ", "))
	flag.Parse()
	log.SetFlags(0)
	if *only != "" && !slices.Contains(targets, *only) {
		log.Fatalf("there is no target %q; use one of %s", *only, strings.Join(targets, ", "))
	} else if *only != "" {
		targets = []string{*only}
	}
	if flag.NArg() != 1 || !regexp.MustCompile(`^\d+\.\d+\.\d+[-\w.]*$`).MatchString(flag.Arg(0)) {
		log.Fatal("usage: go run ./tools/release [-out DIR] [-target SYSTEM/PROCESSOR] VERSION, such as 1.0.0")
	}
	if err := release(*out, flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func release(out, version string) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums strings.Builder
	for _, target := range targets {
		system, processor, _ := strings.Cut(target, "/")
		name, data, err := archive(version, system, processor)
		if err == nil {
			err = os.WriteFile(filepath.Join(out, name), data, 0o666)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		fmt.Println(filepath.Join(out, name))
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o666)
}

func archive(version, system, processor string) (name string, data []byte, err error) {
	stage, err := os.MkdirTemp("", "mixsim-release")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	name = strings.Join([]string{"mixsim", version, system, processor}, "-")
	dir := filepath.Join(stage, name)
	if err := os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("docs")); err != nil {
		return "", nil, fmt.Errorf("%w; run this from the repository's root", err)
	}
	for _, file := range []string{"README.md", "LICENSE"} {
		if data, err = os.ReadFile(file); err == nil {
			err = os.WriteFile(filepath.Join(dir, file), data, 0o666)
		}
		if err != nil {
			return "", nil, err
		}
	}
	goFor := func(args ...string) ([]byte, error) {
		c := exec.Command("go", args...)
		c.Env, c.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
		return c.Output()
	}
	if _, err := goFor("build", "-trimpath", "-ldflags=-s -w -X mixsim/internal/store/result.Version="+version, "-o", dir, "./cmd/mixsim"); err != nil {
		return "", nil, err
	}
	if err := writeNotices(dir, goFor); err != nil {
		return "", nil, err
	}
	var b bytes.Buffer
	pack, extension := packTar, ".tar.gz"
	if system == "windows" {
		pack, extension = packZip, ".zip"
	}
	err = pack(&b, stage)
	return name + extension, b.Bytes(), err
}

// writeNotices gathers the licences of the modules that are linked in, which
// ask to go along with a binary.
func writeNotices(dir string, goFor func(...string) ([]byte, error)) error {
	list, err := goFor("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/mixsim")
	root, noRoot := goFor("env", "GOROOT")
	if err := errors.Join(err, noRoot); err != nil {
		return err
	}
	var notices []byte
	seen := map[string]bool{}
	for line := range strings.Lines("Go " + string(root) + "uPlot internal/view/report/assets/uplot\n" + string(list)) {
		module, source, ok := strings.Cut(strings.TrimSpace(line), " ")
		if !ok || seen[module] {
			continue
		}
		seen[module] = true
		files, _ := filepath.Glob(filepath.Join(source, "[Ll][Ii][Cc][Ee][Nn][CcSs][Ee]*"))
		if files == nil {
			files = []string{filepath.Join(source, "COPYING")}
		}
		for _, file := range files {
			if info, err := os.Stat(file); err == nil && info.IsDir() {
				continue
			}
			text, err := os.ReadFile(file)
			if err != nil {
				return fmt.Errorf("no licence for %s: %w", module, err)
			}
			notices = fmt.Appendf(notices, "==== %s\n\n%s\n", module, text)
		}
	}
	return os.WriteFile(filepath.Join(dir, "NOTICES.txt"), notices, 0o666)
}

func packTar(to io.Writer, dir string) error {
	packed := gzip.NewWriter(to)
	w := tar.NewWriter(packed)
	return errors.Join(w.AddFS(os.DirFS(dir)), w.Close(), packed.Close())
}

func packZip(to io.Writer, dir string) error {
	w := zip.NewWriter(to)
	return errors.Join(w.AddFS(os.DirFS(dir)), w.Close())
}
