package text

import (
	"archive/tar"
	"archive/zip"
	"cmp"
	"io"
	"regexp"
)

// besideTable matches what comes along with a table: notes, a system's hidden
// files, and KONECT's descriptions of a network and of its nodes.
var besideTable = regexp.MustCompile(`(?i)(^|/)(__MACOSX/.*|(\.[^./]|readme|licen[cs]e|copying|citation|meta\.|ent\.)[^/]*)$|\.(md|html?|pdf|bib)$`)

const errNoTable = advice("it is an archive without a table; check what it holds")

func severalTables(names ...string) error {
	return advice("it is an archive of several tables (" + List(names, 4) + "); unpack it, and name one")
}

// openZip returns the only table of a zip archive, whose directory is at its end.
func openZip(file io.Reader, packed *counter) (table io.Reader, name string, err error) {
	at, ok := file.(io.ReaderAt)
	if !ok {
		return nil, "", advice("a zip archive cannot be read from a stream; name its file")
	}
	if _, err := io.Copy(io.Discard, packed); err != nil { // for the size and the hash
		return nil, "", err
	}
	archive, err := zip.NewReader(at, packed.n)
	if err != nil {
		return nil, "", err
	}
	var only *zip.File
	var names []string
	for _, f := range archive.File {
		if f.Name == "[Content_Types].xml" || f.Name == "mimetype" {
			return nil, "", notText("a workbook or a document")
		}
		if f.Mode().IsRegular() && !besideTable.MatchString(f.Name) {
			only = f
			names = append(names, f.Name)
		}
	}
	switch {
	case only == nil:
		return nil, "", errNoTable
	case len(names) > 1:
		return nil, "", severalTables(names...)
	case only.Flags&1 != 0:
		return nil, "", advice("it is a zip archive with a password; unpack it first")
	case only.UncompressedSize64 > maxUnpacked || tooLarge(int64(only.UncompressedSize64), packed.n):
		return nil, "", errTooLarge
	}
	table, err = only.Open()
	if err == zip.ErrAlgorithm {
		err = advice("it is a zip archive that uses another method than Deflate; unpack it first")
	}
	return table, only.Name, err
}

// tarTable reads the first table of a tar archive, and fails at its end if another follows.
type tarTable struct {
	archive *tar.Reader
	from    io.Reader
	name    string
	end     error
}

func openTar(from io.Reader) (table io.Reader, name string, err error) {
	t := &tarTable{archive: tar.NewReader(from), from: from}
	t.name, err = t.nextTable()
	if err == io.EOF {
		err = errNoTable
	}
	return t, t.name, err
}

func (t *tarTable) nextTable() (name string, err error) {
	for {
		h, err := t.archive.Next()
		switch {
		case err != nil:
			return "", err
		case h.Size > maxUnpacked:
			return "", errTooLarge
		case (h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeGNUSparse) && !besideTable.MatchString(h.Name):
			return h.Name, nil
		}
	}
}

func (t *tarTable) Read(p []byte) (n int, err error) {
	if t.end != nil {
		return 0, t.end
	}
	n, t.end = t.archive.Read(p)
	if t.end == io.EOF {
		t.end = t.finish()
	}
	return n, t.end
}

func (t *tarTable) finish() error {
	other, err := t.nextTable()
	if err == nil {
		return severalTables(t.name, other)
	}
	if err == io.EOF {
		_, err = io.Copy(io.Discard, t.from) // the packing's checksum comes last
	}
	return cmp.Or(err, io.EOF)
}
