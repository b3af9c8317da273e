package likelihood

func knob(_ string, v float64) float64 { return v }
func debug(...any)                     {}

var kDisc, kBack, kMom, kAlpha, kFinal, kMix, kBlock, kTail, kCap, kA0, kOut = 1.0, 1.0, 1.0, 1.0, 2.0, 0.1, 50.0, 0.0107, 4.0, 0.0, 0.0
