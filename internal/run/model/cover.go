package model

import (
	"math"
	"slices"
	"sort"

	"mixsim/adversary"
	"mixsim/internal/core/law"
	"mixsim/internal/input/text"
	"mixsim/internal/net/client"
	"mixsim/internal/net/continuous"
	"mixsim/internal/note"
	"mixsim/internal/num/rng"
	"mixsim/internal/num/signal"
	"mixsim/sim"
)

// clientCover is the cover that senders' clients give. Each list is by sender, or nil.
type clientCover struct {
	slots, extra []float64 // the rates of the stream, and of the dummies on top
	home         []int32   // the To of the dummies
}

func (c *clientCover) hasClients() bool { return c.slots != nil || c.home != nil }

// addStream counts the slots that no message takes among the senders' dummies.
func (m *Model) addStream() (err error) {
	m.extra = m.SenderDummies
	if m.Cover.Stream.Key == "" {
		return nil
	}
	if m.slots, err = m.dummyRates(m.Cover.Stream, m.Rates, "sender"); err != nil || m.slots == nil {
		return err
	}
	m.SenderDummies = make([]float64, len(m.Rates))
	copy(m.SenderDummies, m.extra)
	for i, rate := range m.Rates {
		if rate > 0 && rate >= m.slots[i] {
			return m.fault("cover.stream", "sender %s writes %s messages in a round and has %s slots, so its queue would grow without end; raise the stream above every sender's rate", text.Quote(m.Senders[i]), text.Number(rate), text.Number(m.slots[i]))
		}
		m.SenderDummies[i] += m.slots[i] - rate
	}
	if most := slices.Max(m.slots); most > 2 {
		m.Notes.Add(note.SlotsHidden.With(most))
	}
	if !m.Traffic.Poisson {
		m.Notes.Add(note.SteadyQueue)
	}
	return nil
}

// addReturns finds each sender among the receivers: by name, or else by position.
func (m *Model) addReturns() error {
	if !m.Cover.Returns || m.SenderDummies == nil {
		return nil
	}
	own := text.Positions(m.Senders, m.Receivers)
	if !m.Profiles.Real && (m.Profiles.File == "" || slices.Contains(own, -1)) {
		if len(m.Receivers) < len(m.Senders) {
			return m.fault("cover.returns", "loops come back to the receiver with the sender's number, and there are %s for %s; add receivers", text.Counted(len(m.Receivers), "receiver"), text.Counted(len(m.Senders), "sender"))
		}
		for i := range own {
			own[i] = i
		}
	}
	for _, j := range own {
		m.home = append(m.home, sim.Loop(int32(j))) // Dummy for one who gets no real message, and so has no column
	}
	m.Notes.Add(note.ExpectedLoops)
	return nil
}

// streams tells the adversary how the queues of the columns of X behave. A
// message leaves after the mean wait of an M/M/1 queue, whichever packets take it.
func (m *Model) streams() []adversary.Stream {
	everyone, _ := m.everyone()
	queued := make([]float64, len(everyone))
	for i, rate := range everyone {
		if rate > 0 {
			queued[i] = rate / (m.slots[i] - rate)
		}
	}
	queued = m.Crowd.sumColumns(queued)
	dummies := m.Crowd.sumColumns(m.SenderDummies)
	streams := make([]adversary.Stream, m.columns())
	for i, rate := range m.Crowd.sumColumns(everyone) {
		if rate > 0 {
			streams[i] = adversary.Stream{Rate: rate, Take: rate / queued[i] / (rate + dummies[i])}
		}
	}
	return streams
}

// allowForLoops tells the adversary where the senders' dummies come out.
func (m *Model) allowForLoops(c *adversary.Config) {
	dummies := m.Crowd.sumColumns(m.SenderDummies)
	for i, to := range m.home {
		column := i
		if m.Crowd != nil {
			column = int(m.Crowd.columns[i])
		}
		if to != sim.Dummy && m.SenderDummies[i] > 0 {
			c.Loops = append(c.Loops, adversary.Loop{Sender: column, Receiver: int(sim.Receiver(to)), Share: m.SenderDummies[i] / dummies[column]})
		}
	}
	if c.Sharpness == nil {
		return
	}
	// That of P + L, where L has the loops for each real message.
	c.Sharpness = slices.Clone(c.Sharpness)
	perMessage := make([]adversary.Loop, c.Receivers)
	for _, l := range c.Loops {
		l.Share *= 1/c.Real[l.Sender] - 1
		perMessage[l.Receiver] = l
		c.Sharpness[l.Sender] += l.Share * l.Share
	}
	for i := range c.Sharpness {
		m.columnTruth().DoRowNonZero(i, func(_, j int, p float64) {
			if perMessage[j].Sender == i {
				c.Sharpness[i] += 2 * p * perMessage[j].Share
			}
		})
	}
}

// someColumnIsAllDummies reports whether one has too few real messages to count its loops for each, as allowForLoops does.
func (m *Model) someColumnIsAllDummies() bool {
	const leastReal = 1e-50
	everyone, _ := m.everyone()
	rates := m.Crowd.sumColumns(everyone)
	for i, dummies := range m.Crowd.sumColumns(m.SenderDummies) {
		if rates[i] < leastReal*dummies {
			return true
		}
	}
	return false
}

// clients returns a trial's traffic packet by packet. Its X is that of Source.
func (m *Model) clients(trial int) *client.Clients {
	seed := m.Stream("traffic", trial)
	c := client.Config{Real: m.realSource(trial), Home: m.home, Unwaited: trial == pilotTrial, Seed: rng.Derive(seed, "moments", 0)}
	if m.slots != nil {
		c.Slots = m.Dummies(m.slots, rng.Derive(seed, "slots", 0))
	}
	if m.extra != nil {
		c.Dummies = m.Dummies(m.extra, rng.Derive(seed, "sender dummies", 0))
	}
	if r := m.Recording; r != nil && r.Moments != nil {
		c.Moments = func(round int) []float64 {
			return r.Moments[sort.Search(len(r.Events), func(k int) bool { return int(r.Events[k].Round) >= round%r.Rounds }):]
		}
	}
	return client.New(c)
}

// slotWaits returns the wait of Poisson senders for a slot, which is that of an
// M/M/1 queue. Senders whose mean waits are within 2% count as one.
func (m *Model) slotWaits() []continuous.Share {
	rates, _ := m.everyone()
	load := signal.Sum(rates)
	var shares []continuous.Share
	var sums []float64
	at := map[int]int{}
	for i, rate := range rates {
		if rate == 0 {
			continue
		}
		wait := 1 / (m.slots[i] - rate)
		class := int(math.Log(wait) / 0.02)
		if _, ok := at[class]; !ok {
			at[class] = len(shares)
			shares, sums = append(shares, continuous.Share{}), append(sums, 0)
		}
		shares[at[class]].P += rate / load
		sums[at[class]] += rate / load * wait
	}
	for k, sum := range sums {
		shares[k].Wait = law.Gamma(sum/shares[k].P, 1)
	}
	return shares
}

func (m *Model) mixRate() float64 {
	if m.Cover == nil {
		return 0
	}
	return m.Cover.MixRate
}

// mixLoad is the dummies that all mixes make in a round.
func (m *Model) mixLoad() float64 { return m.mixRate() * float64(len(m.mixes)) }
