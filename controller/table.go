package controller

import "slices"

// table declares every parameter, once.
var table = slices.Concat(coreTable, nodeTable)

var coreTable = []Parameter{
	{
		Name: "model", Default: Unicycle, Choices: []string{Unicycle, Quadcopter}, ReadOnly: true,
		Description: "The kind of robot. It also selects the defaults of the other parameters.",
		field:       func(s *Settings) any { return &s.Model },
	},
	{
		Name: "mode", Default: Receding, Choices: []string{Receding, Once},
		Description: "receding replans at every step; once plans the whole way to the goal and then executes that plan.",
		field:       func(s *Settings) any { return &s.Mode },
	},
	{
		Name: "horizon", Default: 20, Min: 2, Max: 200, Unit: "steps",
		Description: "The length of a plan. In receding mode plans are shorter where there is no room for the whole tube; in mode once, longer if the goal needs it.",
		field:       func(s *Settings) any { return &s.Horizon },
	},
	{
		Name: "dt", Default: 0.2, QuadcopterDefault: 0.05, Min: 0.01, Max: 2, Unit: "s",
		Description: "The length of one step of a plan. A change restarts the fit of the disturbance set.",
		field:       func(s *Settings) any { return &s.Dt },
	},
	{
		Name: "control_rate", Default: 30.0, QuadcopterDefault: 100.0, Min: 1, Max: 1000, Unit: "Hz",
		Description: "Commands a second; best a whole multiple of 1/dt.",
		field:       func(s *Settings) any { return &s.ControlRate },
	},
	{
		Name: "robot_radius", Default: 0.105, QuadcopterDefault: 0.2, Max: 10, Unit: "m",
		Description: "The radius of a circle or sphere round the robot, added to every obstacle.",
		field:       func(s *Settings) any { return &s.RobotRadius },
	},
	{
		Name: "state_timeout", Default: 0.5, Min: 0.01, Max: 60, Unit: "s",
		Description: "The time without a state before the safe command.",
		field:       func(s *Settings) any { return &s.StateTimeout },
	},
	{
		Name: "solver", Default: "fulladmm", Choices: []string{"fulladmm", "dr", "ipm"},
		Description: "The inner solver.",
		field:       func(s *Settings) any { return &s.Solver },
	},
	{
		Name: "backend", Default: "auto", Choices: []string{"auto", "cpu", "cuda"}, ReadOnly: true,
		Description: "Where the node runs the inner solver. `nrto replay` and `nrto simulate` use the CPU, so that runs repeat exactly.",
		field:       func(s *Settings) any { return &s.Backend },
	},
	{
		Name: "limits.min", Default: []float64{-0.22, -2.84}, QuadcopterDefault: []float64{0, -0.5, -0.5, -0.5}, Min: -1e4, Max: 1e4,
		Description: "The least command: speed (m/s) and turn rate (rad/s), or thrust (N) and three torques (N·m).",
		field:       func(s *Settings) any { return &s.Limits.Min },
	},
	{
		Name: "limits.max", Default: []float64{0.22, 2.84}, QuadcopterDefault: []float64{15, 0.5, 0.5, 0.5}, Min: -1e4, Max: 1e4,
		Description: "The greatest command, as limits.min.",
		field:       func(s *Settings) any { return &s.Limits.Max },
	},
	{
		Name: "limits.acceleration", Default: []float64{0, 0}, Max: 1e4, length: 2, Unit: "m/s², rad/s²",
		Description: "Unicycle: how fast speed and turn rate may change; 0 is no limit. A safe stop ignores it.",
		field:       func(s *Settings) any { return &s.Limits.Acceleration },
	},
	{
		Name: "limits.diamond", Default: []float64{0, 0}, Max: 1e4, length: 2, Unit: "m, m/s",
		Description: "Unicycle: [b, w] keeps abs(speed) + b·abs(turn rate) ≤ w, for half the wheel base b and the wheels' top speed w; zeros are no limit.",
		field:       func(s *Settings) any { return &s.Limits.Diamond },
	},
	{
		Name: "limits.speed", Default: 2.0, Min: 0.05, Max: 30, Unit: "m/s",
		Description: "Quadcopter: the greatest speed.",
		field:       func(s *Settings) any { return &s.Limits.Speed },
	},
	{
		Name: "limits.tilt", Default: 0.5, Min: 0.05, Max: 1, Unit: "rad",
		Description: "Quadcopter: the greatest roll and pitch.",
		field:       func(s *Settings) any { return &s.Limits.Tilt },
	},
	{
		Name: "limits.floor", Default: 0.0, Min: -1e4, Max: 1e4, Unit: "m",
		Description: "Quadcopter: the height of the floor, which plans clear by robot_radius.",
		field:       func(s *Settings) any { return &s.Limits.Floor },
	},
	{
		Name: "goal.tolerance", Default: 0.1, Min: 0.001, Max: 100, Unit: "m",
		Description: "The distance that counts as arrived.",
		field:       func(s *Settings) any { return &s.Goal.Tolerance },
	},
	{
		Name: "goal.use_heading", Default: false,
		Description: "Turn to the goal's heading on arrival.",
		field:       func(s *Settings) any { return &s.Goal.UseHeading },
	},
	{
		Name: "goal.heading_tolerance", Default: 0.1, Min: 0.005, Max: 3.2, Unit: "rad",
		Description: "The heading error that counts as arrived, with goal.use_heading.",
		field:       func(s *Settings) any { return &s.Goal.HeadingTolerance },
	},
	{
		Name: "planner.cruise", Default: 0.9, QuadcopterDefault: 0.5, Min: 0.05, Max: 1,
		Description: "The share of the top speed to travel at; the rest is left for feedback.",
		field:       func(s *Settings) any { return &s.Planner.Cruise },
	},
	{
		Name: "planner.control_cost", Default: 0.05, Min: 1e-4, Max: 100,
		Description: "The cost of commands, as shares of their limits. More is smoother and slower.",
		field:       func(s *Settings) any { return &s.Planner.ControlCost },
	},
	{
		Name: "planner.gain_cost", Default: 0.1, Min: 1e-4, Max: 1e4,
		Description: "The cost of feedback. More gives smaller gains and wider tubes.",
		field:       func(s *Settings) any { return &s.Planner.GainCost },
	},
	{
		Name: "planner.max_linearizations", Default: 12, Min: 1, Max: 1000,
		Description: "The bound on the work of each solve in receding mode.",
		field:       func(s *Settings) any { return &s.Planner.MaxLinearizations },
	},
	{
		Name: "planner.feedback", Default: true,
		Description: "Apply the gains. false executes the nominal commands alone, for comparison; nothing is then guaranteed.",
		field:       func(s *Settings) any { return &s.Planner.Feedback },
	},
	{
		Name: "disturbance.coverage", Default: 0.95, Min: 0.5, Max: 1,
		Description: "The share of horizon-long windows that the set must hold; 1.0 is the paper's maximum.",
		field:       func(s *Settings) any { return &s.Disturbance.Coverage },
	},
	{
		Name: "disturbance.file", Default: "",
		Description: "A set from `nrto fit -o` to start from, in place of the cautious prior.",
		field:       func(s *Settings) any { return &s.Disturbance.File },
	},
	{
		Name: "disturbance.adapt", Default: true,
		Description: "Fit the set and the delay while driving. false keeps those that the controller started with.",
		field:       func(s *Settings) any { return &s.Disturbance.Adapt },
	},
	{
		Name: "disturbance.scale", Default: 1.0, Max: 100,
		Description: "A factor on the set's radius √τ. 0 plans as if there were no disturbance; under 1, the coverage no longer holds.",
		field:       func(s *Settings) any { return &s.Disturbance.Scale },
	},
	{
		Name: "disturbance.delay", Default: -1.0, Min: -1, Max: 2, Unit: "s",
		Description: "The time from a command to its effect; a negative value has it estimated.",
		field:       func(s *Settings) any { return &s.Disturbance.Delay },
	},
	{
		Name: "obstacles.padding", Default: 0.0, Max: 10, Unit: "m",
		Description: "Clearance to keep beyond robot_radius and the tube, for errors in where obstacles are.",
		field:       func(s *Settings) any { return &s.Obstacles.Padding },
	},
	{
		Name: "obstacles.max_count", Default: 5000, Min: 1, Max: 100000,
		Description: "The most obstacle markers kept. With more, the robot stops until those that were refused are sent again, are deleted or expire.",
		field:       func(s *Settings) any { return &s.Obstacles.MaxCount },
	},
	{
		Name: "scan.memory", Default: 180.0, Min: 0.1, Max: 3600, Unit: "s",
		Description: "How long a laser return is remembered, unless a later scan sees through it.",
		field:       func(s *Settings) any { return &s.Scan.Memory },
	},
	{
		Name: "scan.range", Default: 4.0, Min: 0.1, Max: 100, Unit: "m",
		Description: "Returns from farther away are ignored.",
		field:       func(s *Settings) any { return &s.Scan.Range },
	},
	{
		Name: "scan.resolution", Default: 0.05, Min: 0.01, Max: 1, Unit: "m",
		Description: "The side of the cells in which returns are merged into one obstacle.",
		field:       func(s *Settings) any { return &s.Scan.Resolution },
	},
	{
		Name: "scan.max_count", Default: 2000, Min: 16, Max: 20000,
		Description: "The most cells remembered; the farthest are forgotten first.",
		field:       func(s *Settings) any { return &s.Scan.MaxCount },
	},
	{
		Name: "scan.timeout", Default: 3.0, Max: 3600, Unit: "s",
		Description: "The time without a scan, once ten have come, before the robot stops. With 0 it stops neither for a silent laser nor for unusable scans.",
		field:       func(s *Settings) any { return &s.Scan.Timeout },
	},
	{
		Name: "scan.allow_blank", Default: false,
		Description: "Count a scan whose ranges are all 0 or NaN as healthy, for a laser that reports open space so. A covered or broken one then goes unnoticed.",
		field:       func(s *Settings) any { return &s.Scan.AllowBlank },
	},
	{
		Name: "vehicle.mass", Default: 1.0, Min: 0.01, Max: 500, Unit: "kg", ReadOnly: true,
		Description: "Quadcopter: its mass.",
		field:       func(s *Settings) any { return &s.Vehicle.Mass },
	},
	{
		Name: "vehicle.inertia", Default: []float64{0.02, 0.02, 0.04}, Min: 1e-7, Max: 1000, length: 3, Unit: "kg·m²", ReadOnly: true,
		Description: "Quadcopter: its moments of inertia about the forward, left and up axes.",
		field:       func(s *Settings) any { return &s.Vehicle.Inertia },
	},
	{
		Name: "vehicle.gains", Default: []float64{1.8, 2.2, 5, 12}, Min: 0.05, Max: 100, length: 4, Unit: "1/s",
		Description: "Quadcopter: the hover controller's gains on position, velocity, attitude and body rate. Keep them in about this proportion; lower them all for a slow link or slow motors.",
		field:       func(s *Settings) any { return &s.Vehicle.Gains },
	},
	{
		Name: "vehicle.hover_throttle", Default: 0.5, Min: 0.05, Max: 0.95,
		Description: "Quadcopter with MAVROS: the normalised thrust that carries its weight.",
		field:       func(s *Settings) any { return &s.Vehicle.HoverThrottle },
	},
}
