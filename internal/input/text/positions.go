package text

// Positions returns where each name is among others, or -1.
func Positions(names, among []string) []int {
	after := make(map[string]int, len(among))
	for j, name := range among {
		after[name] = j + 1
	}
	positions := make([]int, len(names))
	for i, name := range names {
		positions[i] = after[name] - 1
	}
	return positions
}
