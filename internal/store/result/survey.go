package result

import "mixsim/internal/config/setting"

// Survey is the result of mixsim trace.
type Survey struct {
	Format  int    `json:"format"`
	File    string `json:"file"`
	Form    string `json:"form"`
	Columns string `json:"columns"`
	// Guessed says that the columns or the unit of time are a guess, which Scenario leaves out.
	Guessed   bool   `json:"guessed,omitempty"`
	Rows      int    `json:"rows"`
	Skipped   int    `json:"skipped_rows"`
	Users     int    `json:"users"`
	Senders   int    `json:"senders"`
	Receivers int    `json:"receivers"`
	First     string `json:"first"`
	Last      string `json:"last"`
	// Seconds is the time from the first message to the last.
	Seconds float64 `json:"seconds"`
	Gaps    []Gap   `json:"gaps"`
	// Activity counts the messages in equal parts of that time.
	Activity  []int      `json:"activity"`
	Suggested Suggestion `json:"suggested"`
	// Scenario has the keys to paste.
	Scenario setting.Value `json:"scenario"`
	Noted
}

// Gap is a long time without a message.
type Gap struct {
	From    string  `json:"from"`
	To      string  `json:"to"`
	Seconds float64 `json:"seconds"`
	// RowsBefore tells a stray early row from a pause.
	RowsBefore int `json:"rows_before"`
}

// Suggestion is a cut that gives the adversary about 15 rounds for each sender.
type Suggestion struct {
	Senders int    `json:"senders"`
	Round   string `json:"round"`
	Start   string `json:"start,omitempty"`  // past stray early rows
	Rounds  int    `json:"rounds,omitempty"` // short of stray late ones
}
