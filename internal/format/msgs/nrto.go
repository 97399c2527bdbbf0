package msgs

// Policy is nrto_msgs/msg/Policy; msg/Policy.msg describes its fields.
type Policy struct {
	Header                          Header
	ID                              uint64
	Model                           string
	Dt, Delay                       float64
	Horizon, StateSize, CommandSize uint32
	UBar, Gains, XBar               []float64
	Cost, Margin                    float64
}

// TypeName implements [Message].
func (*Policy) TypeName() string { return "nrto_msgs/msg/Policy" }

// Disturbance is nrto_msgs/msg/Disturbance; msg/Disturbance.msg describes its fields.
type Disturbance struct {
	Header                          Header
	Model                           string
	Dt, Delay                       float64
	Horizon                         uint32
	Mean, Covariance                []float64
	Tau, Coverage, ObservedCoverage float64
	Residuals, SetAside             uint64
}

// TypeName implements [Message].
func (*Disturbance) TypeName() string { return "nrto_msgs/msg/Disturbance" }

// Status is nrto_msgs/msg/Status; msg/Status.msg describes its fields.
type Status struct {
	Header                                           Header
	Phase, Reason, Detail                            string
	HasGoal                                          bool
	GoalDistance                                     float64
	Obstacles                                        uint32
	Clearance                                        float64
	Steps, Plans, Certified, Policy                  uint64
	Margin, SolveSeconds, ObservedCoverage, StateAge float64
	Rejected                                         uint64
}

// TypeName implements [Message].
func (*Status) TypeName() string { return "nrto_msgs/msg/Status" }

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
