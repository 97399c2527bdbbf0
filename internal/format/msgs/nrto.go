package msgs

import "github.com/nrto-go/nrto/internal/format/cdr"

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

// Fields lists the fields for the codec.
func (m *Policy) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.Uint64(&m.ID)
	c.String(&m.Model)
	c.Float64(&m.Dt)
	c.Float64(&m.Delay)
	c.Uint32(&m.Horizon)
	c.Uint32(&m.StateSize)
	c.Uint32(&m.CommandSize)
	c.Float64s(&m.UBar)
	c.Float64s(&m.Gains)
	c.Float64s(&m.XBar)
	c.Float64(&m.Cost)
	c.Float64(&m.Margin)
}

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

// Fields lists the fields for the codec.
func (m *Disturbance) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.String(&m.Model)
	c.Float64(&m.Dt)
	c.Float64(&m.Delay)
	c.Uint32(&m.Horizon)
	c.Float64s(&m.Mean)
	c.Float64s(&m.Covariance)
	c.Float64(&m.Tau)
	c.Float64(&m.Coverage)
	c.Float64(&m.ObservedCoverage)
	c.Uint64(&m.Residuals)
	c.Uint64(&m.SetAside)
}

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

// Fields lists the fields for the codec.
func (m *Status) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.String(&m.Phase)
	c.String(&m.Reason)
	c.String(&m.Detail)
	c.Bool(&m.HasGoal)
	c.Float64(&m.GoalDistance)
	c.Uint32(&m.Obstacles)
	c.Float64(&m.Clearance)
	c.Uint64(&m.Steps)
	c.Uint64(&m.Plans)
	c.Uint64(&m.Certified)
	c.Uint64(&m.Policy)
	c.Float64(&m.Margin)
	c.Float64(&m.SolveSeconds)
	c.Float64(&m.ObservedCoverage)
	c.Float64(&m.StateAge)
	c.Uint64(&m.Rejected)
}
