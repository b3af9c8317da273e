package sweep

import (
	"os"
	"path/filepath"
	"slices"

	"mixsim/internal/disk"
	"mixsim/internal/note"
	"mixsim/internal/store/result"
)

// releases lists the versions of mixsim that computed any part of a point.
type releases []string

// unknownRelease made the checkpoints that have no list beside them.
const unknownRelease = "of an unknown release"

func (r releases) with(version string) releases {
	if slices.Contains(r, version) {
		return r
	}
	return append(slices.Clone(r), version)
}

// notes names the releases other than this one, if there are any.
func (r releases) notes() note.List {
	others := slices.DeleteFunc(slices.Clone(r), func(version string) bool { return version == result.Version })
	if len(others) == 0 {
		return nil
	}
	return note.List{note.OtherReleases.Of(others...).With(float64(len(r) - len(others)))}
}

// releases allows for the first release, which stored no list.
func (s *saved) releases() releases { return s.Releases.with(s.Result.Version) }

// workNote lies beside a point's checkpoints, which name no release themselves.
type workNote struct {
	Format   int      `json:"format"`
	Releases releases `json:"releases"`
}

func (s store) workNote(name string) string { return filepath.Join(s.work(name), "releases.json") }

func (s store) workReleases(name string) releases {
	stored, err := disk.ReadJSON[workNote](s.workNote(name), result.Format)
	if err != nil {
		return releases{unknownRelease}
	}
	return stored.Releases
}

func (s store) noteWorkReleases(name string, r releases) error {
	if err := os.MkdirAll(s.work(name), 0o777); err != nil {
		return err
	}
	return disk.WriteJSON(s.workNote(name), workNote{result.Format, r})
}
