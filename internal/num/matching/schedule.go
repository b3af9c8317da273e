package matching

import "slices"

// scheduler reorders a circuit's steps, so that those of one kind follow each other and the
// processor can foresee them. Each slot keeps the order of its steps, so the result stays the same.
type scheduler struct {
	done   int     // steps
	levels []int32 // by slot: how many steps must come before its next
	// spent are the slots that are free after the next call. To reuse one sooner would chain the steps.
	spent []int32
}

// batch is about the most steps that are put in order together.
const batch = 512

// schedule takes the steps since its last call.
func (s *scheduler) schedule(c *circuit) {
	const kinds, positionBits = int64(deposit) + 1, 30
	steps := c.steps[s.done:]
	s.levels = append(s.levels, make([]int32, c.slots-len(s.levels))...)
	keys := make([]int64, 0, 2*batch)
	for k, st := range steps {
		a, b := st.slots()
		level := max(s.levels[a], s.levels[b])
		s.levels[a], s.levels[b] = level+1, level+1
		keys = append(keys, (int64(level)*kinds+int64(st.kind))<<positionBits+int64(k))
	}
	slices.Sort(keys)
	unordered := append(make([]step, 0, 2*batch), steps...)
	for k, key := range keys {
		steps[k] = unordered[key%(1<<positionBits)]
		a, b := steps[k].slots()
		s.levels[a], s.levels[b] = 0, 0
	}
	s.done, c.free, s.spent = len(c.steps), append(c.free, s.spent...), s.spent[:0]
}

// slots returns those that a step touches, or one of them twice.
func (st step) slots() (int32, int32) {
	switch st.kind {
	case enter:
		return st.dst, st.dst
	case exit:
		return st.src, st.src
	}
	return st.dst, st.src
}
