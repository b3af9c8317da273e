package result

// Advice says why a Design was chosen. It is empty where the user chose.
type Advice struct {
	// Candidates has the recommended one first, and then the others from the best down.
	Candidates []Candidate `json:"candidates,omitempty"`
	Trials     int         `json:"trials,omitempty"`
}

// Candidate is a delay that was attacked.
type Candidate struct {
	Kind    string   `json:"kind"`
	Mean    float64  `json:"mean"` // of the network's delay, as is P99
	P99     int      `json:"p99"`
	Verdict *Verdict `json:"verdict"`
	// Relative is its least error over the recommended one's, or nil if that is 0.
	Relative *float64 `json:"relative_error"`
	// Tied says that the recommended one does not clearly lead it.
	Tied bool `json:"tied"`
}
