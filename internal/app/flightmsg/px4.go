package flightmsg

// PX4's messages change from release to release, but at their ends. Those that
// are only read here list just the fields that lie alike from 1.14 to 1.18.
// Times are in microseconds.

// Values of [VehicleOdometry.PoseFrame] and [VehicleOdometry.VelocityFrame].
const (
	FrameNED  = 1 // north, east, down
	FrameFRD  = 2 // the same, but turned to any heading
	FrameBody = 3 // the vehicle's forward, right and down; for a velocity only
)

// VehicleOdometry is px4_msgs/msg/VehicleOdometry. What is unknown is NaN.
type VehicleOdometry struct {
	Timestamp, TimestampSample uint64
	PoseFrame                  uint8
	Position                   [3]float32
	Q                          [4]float32 // w, x, y, z
	VelocityFrame              uint8
	Velocity, AngularVelocity  [3]float32
	Variances                  [9]float32 // of the position, the orientation and the velocity
	ResetCounter, Quality      uint8
}

// TypeName implements [msgs.Message].
func (*VehicleOdometry) TypeName() string { return "px4_msgs/msg/VehicleOdometry" }

// The values of [VehicleStatus.ArmingState] and [VehicleStatus.NavState] in which PX4 obeys.
const (
	ArmingArmed = 2
	NavOffboard = 14
)

// VehicleStatus is the beginning of px4_msgs/msg/VehicleStatus.
type VehicleStatus struct {
	Timestamp, ArmedTime, TakeoffTime          uint64
	ArmingState, ArmingReason, DisarmingReason uint8
	NavStateTimestamp                          uint64
	UserIntention, NavState                    uint8
}

// TypeName implements [msgs.Message].
func (*VehicleStatus) TypeName() string { return "px4_msgs/msg/VehicleStatus" }

// VehicleControlMode is the beginning of px4_msgs/msg/VehicleControlMode.
type VehicleControlMode struct {
	Timestamp                                      uint64
	Armed, PositionControl, Manual, Auto, Offboard bool
}

// TypeName implements [msgs.Message].
func (*VehicleControlMode) TypeName() string { return "px4_msgs/msg/VehicleControlMode" }

// VehicleLandDetected is the beginning of px4_msgs/msg/VehicleLandDetected.
type VehicleLandDetected struct {
	Timestamp                                    uint64
	Freefall, GroundContact, MaybeLanded, Landed bool
}

// TypeName implements [msgs.Message].
func (*VehicleLandDetected) TypeName() string { return "px4_msgs/msg/VehicleLandDetected" }

// OffboardControlMode is px4_msgs/msg/OffboardControlMode, the heartbeat of offboard mode.
type OffboardControlMode struct {
	Timestamp                        uint64
	Position, Velocity, Acceleration bool
	// Lower holds the flags of the lower levels. PX4 1.14 has only three, and does not read the last.
	Lower [4]bool
}

// TypeName implements [msgs.Message].
func (*OffboardControlMode) TypeName() string { return "px4_msgs/msg/OffboardControlMode" }

// TrajectorySetpoint is px4_msgs/msg/TrajectorySetpoint, in north, east and down. NaN leaves a term out.
type TrajectorySetpoint struct {
	Timestamp                              uint64
	Position, Velocity, Acceleration, Jerk [3]float32
	Yaw, YawSpeed                          float32
}

// TypeName implements [msgs.Message].
func (*TrajectorySetpoint) TypeName() string { return "px4_msgs/msg/TrajectorySetpoint" }
