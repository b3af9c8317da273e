package result

// Advice says why a Design was chosen, and what users get with it.
type Advice struct {
	// Candidates has the recommended one first, and then the others from the best down. It is empty where the user chose.
	Candidates []Candidate `json:"candidates,omitempty"`
	Trials     int         `json:"trials,omitempty"`
	// Delay is a Check's. It is nil in rounds without links or a stream, where the Design has it all.
	Delay *Delays `json:"delay,omitempty"`
	// MeanParts is nil without links or a stream.
	MeanParts *MeanParts `json:"mean_parts,omitempty"`
}

// MeanParts says where a message spends its mean delay, in rounds.
type MeanParts struct {
	Mixes float64 `json:"mixes"`
	Links float64 `json:"links"`
	// SlotWait is for a slot and for a message's last packet. It is nil where some wait has no formula.
	SlotWait  *float64 `json:"slot_wait"`
	InboxWait float64  `json:"inbox_wait,omitempty"`
}

// Candidate is a delay that was attacked.
type Candidate struct {
	Kind string  `json:"kind"`
	Mean float64 `json:"mean"` // of the delay that users get, as is P99
	P99  int     `json:"p99"`
	// Seconds has that delay under the continuous clock, not cut into rounds.
	Seconds *Seconds `json:"seconds,omitempty"`
	// Measured says that the delay has no formula, and is that of the messages that the attack saw leave.
	Measured bool     `json:"measured,omitempty"`
	Verdict  *Verdict `json:"verdict"`
	// Relative is its least error over the recommended one's, or nil if that is 0.
	Relative *float64 `json:"relative_error"`
	// Tied says that the recommended one does not clearly lead it.
	Tied bool `json:"tied"`
}
