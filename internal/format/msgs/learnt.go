package msgs

import "github.com/nrto-go/nrto/internal/format/cdr"

// Learnt is nrto_msgs/msg/Learnt; msg/Learnt.msg describes its fields.
type Learnt struct {
	Header                                            Header
	Model, Calibration                                string
	InUse, Overridden                                 bool
	Seconds                                           float64
	Commands                                          []string
	Gain, GainError, Delay, Lag, Saturation, DeadBand []float64
	Veer, Slip, Skid                                  float64
	PositionNoise, HeadingNoise, StampNoise           float64
	Tau, ObservedCoverage                             float64
	Windows                                           uint64
}

// TypeName implements [Message].
func (*Learnt) TypeName() string { return "nrto_msgs/msg/Learnt" }

// Fields lists the fields for the codec.
func (m *Learnt) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.String(&m.Model)
	c.String(&m.Calibration)
	c.Bool(&m.InUse)
	c.Bool(&m.Overridden)
	c.Float64(&m.Seconds)
	cdr.Each(c, &m.Commands, 4, (*cdr.Codec).String)
	for _, list := range []*[]float64{&m.Gain, &m.GainError, &m.Delay, &m.Lag, &m.Saturation, &m.DeadBand} {
		c.Float64s(list)
	}
	for _, number := range []*float64{&m.Veer, &m.Slip, &m.Skid, &m.PositionNoise, &m.HeadingNoise, &m.StampNoise, &m.Tau, &m.ObservedCoverage} {
		c.Float64(number)
	}
	c.Uint64(&m.Windows)
}
