package result

import (
	"slices"

	"mixsim/delay"
	"mixsim/internal/config/setting"
)

// Attack is the result of mixsim attack. With no truth, it has no verdict.
type Attack struct {
	Format    int            `json:"format"`
	Version   string         `json:"version"`
	Settings  AttackSettings `json:"settings"`
	Rounds    int            `json:"rounds"`
	Senders   int            `json:"senders"`
	Receivers int            `json:"receivers"`
	Sent      int64          `json:"sent"`
	Received  int64          `json:"received"`
	// RoundSeconds is the length of a round, where it has one.
	RoundSeconds *float64 `json:"round_seconds,omitempty"`
	// PMF is the delay that the settings stand for.
	PMF        delay.PMF `json:"pmf"`
	Estimators []string  `json:"estimators"`
	LeftOut    []string  `json:"left_out"`
	// Strongest is the estimator that Busiest follows. It is so as a rule, not by measurement.
	Strongest string  `json:"strongest"`
	Busiest   []Guess `json:"busiest"`
	Noted
}

// AttackSettings is what the adversary was told.
type AttackSettings struct {
	X        string        `json:"x"`
	Y        string        `json:"y"`
	Delay    setting.Value `json:"delay"`
	Round    string        `json:"round,omitempty"` // its length, as it was written
	OwnShare *float64      `json:"own_share,omitempty"`
	// RealShare and Dummies have one number for all users, or one for each.
	RealShare []float64 `json:"real_share,omitempty"`
	Dummies   []float64 `json:"dummies,omitempty"`
	Returns   bool      `json:"returns,omitempty"`
	Effort    float64   `json:"effort,omitempty"`
	// Cumulative says whether the counts are running totals, if the user did.
	Cumulative *bool `json:"cumulative,omitempty"`
}

// Guess is a sender's likeliest contact, which is empty if none stands out.
type Guess struct {
	Sender  string  `json:"sender"`
	Sent    int64   `json:"sent"`
	Contact string  `json:"contact"`
	P       float64 `json:"p"`
}

// Whole is as for a Run.
func (a *Attack) Whole() bool {
	return a.Rounds > 0 && len(a.Busiest) > 0 && slices.Contains(a.Estimators, a.Strongest) && a.PMF.Check() == nil
}

// Crowd labels the column of X that holds all but the targets.
const Crowd = "(the crowd)"

// ListedContacts is how many of each sender's a huge estimate's file has.
const ListedContacts = 100

// Huge reports whether a sparse matrix of profiles is written as a list.
func Huge(senders, receivers int) bool {
	const mostReceivers, mostCells = 10_000, 5e6
	return receivers > mostReceivers || senders*receivers > mostCells
}
