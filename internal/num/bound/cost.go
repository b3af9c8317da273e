package bound

// Size describes a job before it is observed.
type Size struct {
	Senders, Receivers, Scored int
	Prior                      Prior
	// Visits counts the arrivals at all junctions, and Candidates those within one's Window.
	Visits, Candidates float64
	Echoes             bool
}

// Seconds returns roughly the processor time of so many sweeps. It is a formula of the sizes, the same on every machine.
func (s Size) Seconds(sweeps int) float64 {
	const perVisit, perStep, perCandidate, perRank, perCell, perDraw = 50, 90, 1.5, 15, 6, 1000 // nanoseconds
	// A visit takes more steps as the candidates go from none to a whole part.
	const fewestSteps, mostSteps = 1.2, 3
	size := float64(partSize(s.Receivers))
	candidates := min(s.Candidates, size)
	steps := fewestSteps + (mostSteps-fewestSteps)*candidates/size
	if s.Echoes {
		candidates += float64(s.Senders)
	}
	ranks := float64(len(s.Prior.Weights))
	sweep := s.Visits*(perVisit+steps*(perStep+perCandidate*candidates+ranks)) + perRank*ranks*float64(s.Senders)
	state := perRank * ranks
	if ranks == 0 {
		state = perCell*float64(s.Receivers) + perDraw
	}
	return 1e-9 * (float64(sweeps)*sweep + float64(min(sweeps, chains*mostStates)*s.Scored)*state)
}

// Bytes returns roughly the memory of a World and one job on it.
func (s Size) Bytes() float64 {
	const perVisit = 300
	return perVisit*s.Visits + chains*8*float64(s.Receivers)*float64(s.Senders+2*s.Scored)
}
