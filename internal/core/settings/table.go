package settings

import "slices"

// table declares every parameter, once.
var table = located(slices.Concat(coreTable, wheeledTable, learningTable, sensorsTable, flightTable, navTable))

var coreTable = []Parameter{
	{
		Name: "model", Default: Unicycle, Choices: []string{Unicycle, Quadcopter}, ReadOnly: true,
		Description: "The kind of robot. It also selects the defaults of the other parameters.",
	},
	{
		Name: "mode", Default: Receding, Choices: []string{Receding, Once},
		Description: "receding replans at every step; once plans the whole way to the goal and then executes that plan.",
	},
	{
		Name: "horizon", Default: 20, Min: 2, Max: 200, Unit: "steps",
		Description: "The length of the windows that coverage is counted in, and in mode once the least length of a plan.",
	},
	{
		Name: "dt", Default: 0.2, QuadcopterDefault: 0.05, Min: 0.01, Max: 2, Unit: "s",
		Description: "The length of one step of a plan. A change restarts the fit of the disturbance set.",
	},
	{
		Name: "control_rate", Default: 30.0, QuadcopterDefault: 100.0, Min: 1, Max: 1000, Unit: "Hz",
		Description: "Commands a second; best a whole multiple of 1/dt.",
	},
	{
		Name: "robot_radius", Default: 0.105, QuadcopterDefault: 0.2, Max: 10, Unit: "m",
		Description: "The radius of a circle or sphere round the robot, added to every obstacle.",
	},
	{
		Name: "base_frame", Default: "", ReadOnly: true, field: "Node.BaseFrame",
		Description: "The frame of the robot's outline and of its commands. Empty means base_link if TF joins that to the odometry's child frame, and else the child frame.",
	},
	{
		Name: "state_timeout", Default: 0.5, Min: 0.01, Max: 60, Unit: "s",
		Description: "The time without a state before the safe command.",
	},
	{
		Name: "solver", Default: "fulladmm", Choices: []string{"fulladmm", "dr", "ipm"},
		Description: "The inner solver.",
	},
	{
		Name: "backend", Default: "auto", Choices: []string{"auto", "cpu", "cuda"}, ReadOnly: true,
		Description: "Where the node runs the inner solver. `nrto replay` and `nrto simulate` use the CPU, so that runs repeat exactly.",
	},
	{
		Name: "limits.min", Default: []float64{-0.22, -2.84}, QuadcopterDefault: []float64{0, -0.5, -0.5, -0.5}, Min: -1e4, Max: 1e4,
		Description: "The least command: speed (m/s) and turn rate (rad/s), or thrust (N) and three torques (N·m).",
	},
	{
		Name: "limits.max", Default: []float64{0.22, 2.84}, QuadcopterDefault: []float64{15, 0.5, 0.5, 0.5}, Min: -1e4, Max: 1e4,
		Description: "The greatest command, as limits.min.",
	},
	{
		Name: "limits.acceleration", Default: []float64{0, 0}, Max: 1e4, length: 2, Unit: "m/s², rad/s²",
		Description: "Unicycle: how fast speed and turn rate may change; 0 is no limit. What the base itself manages is learnt. The safe command ignores it.",
	},
	{
		Name: "limits.lateral_acceleration", Default: 0.0, Max: 1e4, Unit: "m/s²",
		Description: "Unicycle: the most speed times turn rate, for a load that must not slide; 0 is no limit.",
	},
	{
		Name: "limits.jerk", Default: 0.0, Max: 1e4, Unit: "m/s³",
		Description: "Unicycle: how fast the forward acceleration may change, for a load that must not sway; 0 is no limit. A stop that was not intended ignores it.",
	},
	{
		Name: "limits.diamond", Default: []float64{0, 0}, Max: 1e4, length: 2, Unit: "m, m/s",
		Description: "Unicycle: [b, w] keeps abs(speed) + b·abs(turn rate) ≤ w, for half the wheel base b and the wheels' top speed w; zeros are no limit.",
	},
	{
		Name: "limits.speed", Default: 2.0, Min: 0.05, Max: 30, Unit: "m/s",
		Description: "Quadcopter: the greatest speed.",
	},
	{
		Name: "limits.tilt", Default: 0.5, Min: 0.05, Max: 1, Unit: "rad",
		Description: "Quadcopter: the greatest roll and pitch.",
	},
	{
		Name: "limits.floor", Default: 0.0, Min: -1e4, Max: 1e4, Unit: "m",
		Description: "Quadcopter: the height of the floor, which plans clear by robot_radius.",
	},
	{
		Name: "limits.ceiling", Default: 1e4, Min: -1e4, Max: 1e4, Unit: "m",
		Description: "Quadcopter: the height of the ceiling, which plans clear by robot_radius.",
	},
	{
		Name: "goal.tolerance", Default: 0.1, Min: 0.001, Max: 100, Unit: "m",
		Description: "The distance that counts as arrived.",
	},
	{
		Name: "goal.use_heading", Default: false,
		Description: "Turn to the goal's heading on arrival.",
	},
	{
		Name: "goal.heading_tolerance", Default: 0.1, Min: 0.005, Max: 3.2, Unit: "rad",
		Description: "The heading error that counts as arrived, with goal.use_heading.",
	},
	{
		Name: "planner.cruise", Default: 1.0, Min: 0.05, Max: 1,
		Description: "The greatest share of the top speed to travel at.",
	},
	{
		Name: "planner.control_cost", Default: UsualControlCost, Min: 1e-4, Max: 100,
		Description: "The cost of commands, as shares of their limits. More is smoother and slower.",
	},
	{
		Name: "planner.gain_cost", Default: 0.1, Min: 1e-4, Max: 1e4,
		Description: "The cost of feedback. More gives smaller gains and wider tubes.",
	},
	{
		Name: "planner.max_linearizations", Default: 12, Min: 1, Max: 1000,
		Description: "The bound on the work of each solve in receding mode.",
	},
	{
		Name: "planner.feedback", Default: true,
		Description: "Apply the gains. false executes the nominal commands alone, for comparison; nothing is then guaranteed.",
	},
	{
		Name: "use_sim_time", Default: false, field: "Node.UseSimTime",
		Description: "Take the time from /clock.",
	},
}

// UsualControlCost is the default of planner.control_cost, at which a robot's settling time holds.
const UsualControlCost = 0.05
