package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"
)

func TestNPYHoldsWhatCSVDoes(t *testing.T) {
	dir := t.TempDir()
	mixsim(t, dir, argv("run example:cover --observations --out csv --set rounds=3000"+few)...)
	mixsim(t, dir, argv("run example:cover --observations --out npy --format npy --set rounds=700"+few)...)
	mixsim(t, dir, argv("run example:cover --out npy --resume --set rounds=3000"+few)...)
	for _, name := range []string{"X", "Y"} {
		var want []string
		for _, row := range readTable(t, dir, "csv", name+".csv")[1:] {
			want = append(want, row[1:]...)
		}
		r, err := npyio.NewReader(strings.NewReader(read(t, dir, "npy", name+".npy")))
		var got []int32
		if err == nil {
			err = r.Read(&got)
		}
		if err != nil || !slices.Equal(r.Header.Descr.Shape, []int{3000, 8}) || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s differs: %v", name, err)
		}
	}
}
