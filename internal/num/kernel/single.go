package kernel

// Lanes divides the length of every vector of float32, which is not 0.
const Lanes = 16

// singles are the loops on float32.
type singles struct {
	addScaled, setScaled func(dst []float32, a float32, src []float32)
	dot                  func(x, y []float32) float32
}

// AddScaled does dst += a·src.
func AddScaled(dst []float32, a float32, src []float32) { cpu.addScaled(dst, a, src[:len(dst)]) }

// SetScaled does dst = a·src.
func SetScaled(dst []float32, a float32, src []float32) { cpu.setScaled(dst, a, src[:len(dst)]) }

// Dot32 returns x·y.
func Dot32(x, y []float32) float32 { return cpu.dot(x, y[:len(x)]) }

var portableSingles = singles{
	addScaled: func(dst []float32, a float32, src []float32) {
		for j, v := range src[:len(dst)] {
			dst[j] += a * v
		}
	},
	setScaled: func(dst []float32, a float32, src []float32) {
		for j, v := range src[:len(dst)] {
			dst[j] = a * v
		}
	},
	dot: dotPortable,
}

func dotPortable(x, y []float32) float32 {
	var even, odd float32
	for j := 1; j < len(x); j += 2 {
		even += x[j-1] * y[j-1]
		odd += x[j] * y[j]
	}
	return even + odd
}
