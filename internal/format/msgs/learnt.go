package msgs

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
