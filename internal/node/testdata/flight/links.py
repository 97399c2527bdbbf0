"""What an autopilot looks like on the ROS graph: through MAVROS, through PX4's own bridge, or not at all."""

import math

import numpy as np
from airframe import STEP
from autopilots import PX4, Rates, Target
from geometry_msgs.msg import WrenchStamped
from mavros_msgs.msg import AttitudeTarget, ExtendedState, PositionTarget, State
from mavros_msgs.srv import CommandTOL, MessageInterval
from nav_msgs.msg import Odometry
from px4_msgs import msg as px4
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from rig import place, stamp_of
from scipy.spatial.transform import Rotation

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PX4_OUT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Each is its own inverse: east-north-up to north-east-down, and forward-left-up to forward-right-down.
NED, FRD = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]]), np.diag([1, -1, -1])
ATTITUDE, LOCAL_POSITION_NED = 30, 32  # MAVLink's numbers


def array(vector):
    return np.array([vector.x, vector.y, vector.z])


class Link:
    """`heard` counts the controller's messages. While `sends_state`, a state goes out every `stride` steps."""

    def __init__(self, node, autopilot, stride):
        self.node, self.autopilot, self.stride = node, autopilot, stride
        self.heard, self.steps, self.sends_state = 0, 0, True

    def advertise(self, kind, topic, qos=qos_profile_sensor_data):
        return self.node.create_publisher(kind, topic, qos)

    def subscribe(self, kind, topic, take):
        def count(message):
            self.heard += 1
            take(message)

        self.node.create_subscription(kind, topic, count, qos_profile_sensor_data)

    def publish(self, time):
        self.steps += 1
        if self.sends_state and self.stride and self.steps % self.stride == 0:
            self.states.publish(self.state(time, self.autopilot.airframe.estimate))
        self.report()

    def state(self, time, estimate):
        m = Odometry(child_frame_id="base_link")
        m.header.frame_id, m.header.stamp = "map", stamp_of(time)
        place(m.pose.pose.position, estimate.position)
        q = m.pose.pose.orientation
        q.x, q.y, q.z, q.w = estimate.attitude.as_quat().tolist()
        place(m.twist.twist.linear, estimate.attitude.inv().apply(estimate.velocity))
        place(m.twist.twist.angular, estimate.rates)
        return m

    def report(self):
        pass


class Direct(Link):
    def __init__(self, node, mixer):
        super().__init__(node, mixer, 1)
        self.states = self.advertise(Odometry, "odom")
        self.subscribe(WrenchStamped, "cmd_wrench", self.take)

    def take(self, m):
        self.autopilot.wrench = m.wrench.force.z, array(m.wrench.torque)


class Mavros(Link):
    """The mode comes with each heartbeat, once a second, and never sooner.

    PX4 sends its state at 33 Hz. ArduPilot sends none until it is asked, and nothing of its land detector.
    """

    def __init__(self, node, autopilot):
        self.is_px4, self.asked, self.grants = isinstance(autopilot, PX4), set(), True
        super().__init__(node, autopilot, 3 if self.is_px4 else None)
        self.states = self.advertise(Odometry, "mavros/local_position/odom")
        self.modes = self.advertise(State, "mavros/state", LATCHED)
        self.landings = self.advertise(ExtendedState, "mavros/extended_state", LATCHED)
        self.subscribe(PositionTarget, "mavros/setpoint_raw/local", self.take_position)
        self.subscribe(AttitudeTarget, "mavros/setpoint_raw/attitude", self.take_rates)
        node.create_service(CommandTOL, "mavros/cmd/takeoff", self.take_off)
        node.create_service(MessageInterval, "mavros/set_message_interval", self.set_interval)

    def set_interval(self, request, response):
        assert not self.is_px4, "PX4's own rates were overridden"
        response.success = self.grants
        if self.grants:
            self.asked.add(request.message_id)
        if self.asked >= {ATTITUDE, LOCAL_POSITION_NED}:
            self.stride = math.ceil(1 / (STEP * request.message_rate))
        return response

    def reboot(self):
        self.asked, self.stride = set(), None
        self.modes.publish(State(connected=False))

    def take_position(self, m):
        assert (m.coordinate_frame, m.type_mask) == (m.FRAME_LOCAL_NED, m.IGNORE_YAW_RATE), m
        self.autopilot.receive(Target(array(m.position), array(m.velocity), array(m.acceleration_or_force), m.yaw))

    def take_rates(self, m):
        assert m.type_mask == 128 and 0 <= m.thrust <= 1, m
        self.autopilot.receive(Rates(array(m.body_rate), m.thrust))

    def take_off(self, request, response):
        response.success = self.autopilot.take_off(request.altitude)
        return response

    def report(self):
        pilot = self.autopilot
        if self.steps % 100 == 1:
            self.modes.publish(
                State(connected=True, armed=pilot.armed, mode=pilot.mode, system_status=pilot.system_status)
            )
            if self.is_px4:
                self.landings.publish(ExtendedState(landed_state=1 if pilot.landed else 2))


class Xrce(Link):
    """PX4 1.16 over uXRCE-DDS. Its clock is not the computer's."""

    CLOCK_OFFSET = 1234.5

    def __init__(self, node, autopilot):
        super().__init__(node, autopilot, 2)
        self.states = self.advertise(px4.VehicleOdometry, "fmu/out/vehicle_odometry", PX4_OUT)
        self.modes = self.advertise(px4.VehicleStatus, "fmu/out/vehicle_status_v1", PX4_OUT)
        self.flags = self.advertise(px4.VehicleControlMode, "fmu/out/vehicle_control_mode", PX4_OUT)
        self.landings = self.advertise(px4.VehicleLandDetected, "fmu/out/vehicle_land_detected", PX4_OUT)
        self.subscribe(px4.OffboardControlMode, "fmu/in/offboard_control_mode", self.take_beat)
        self.subscribe(px4.TrajectorySetpoint, "fmu/in/trajectory_setpoint", self.take_setpoint)
        self.told, self.last_offboard, self.sends_flags = None, -math.inf, True

    def take_beat(self, m):
        assert m.position and m.timestamp == 0, m
        self.autopilot.beat()

    def take_setpoint(self, m):
        pilot = self.autopilot
        assert pilot.airframe.time - self.last_offboard < 0.3, "a setpoint collides with PX4's own, outside offboard"
        assert m.timestamp == 0 and math.isnan(m.yawspeed), m
        if pilot.mode == pilot.OFFBOARD:
            pilot.setpoint = Target(NED @ m.position, NED @ m.velocity, NED @ m.acceleration, math.pi / 2 - m.yaw)

    def state(self, time, estimate):
        stamp = round((time + self.CLOCK_OFFSET) * 1e6)
        attitude = Rotation.from_matrix(NED @ estimate.attitude.as_matrix() @ FRD)
        return px4.VehicleOdometry(
            timestamp=stamp,
            timestamp_sample=stamp,
            pose_frame=px4.VehicleOdometry.POSE_FRAME_NED,
            position=(NED @ estimate.position).tolist(),
            q=attitude.as_quat(scalar_first=True).tolist(),
            velocity_frame=px4.VehicleOdometry.VELOCITY_FRAME_NED,
            velocity=(NED @ estimate.velocity).tolist(),
            angular_velocity=(FRD @ estimate.rates).tolist(),
            reset_counter=self.autopilot.resets,
        )

    def report(self):
        pilot = self.autopilot
        offboard = pilot.mode == pilot.OFFBOARD
        if offboard:
            self.last_offboard = pilot.airframe.time
        if self.steps % 50 == 1 or self.told != (pilot.armed, offboard, pilot.landed):
            self.told = pilot.armed, offboard, pilot.landed
            self.modes.publish(px4.VehicleStatus(arming_state=1 + pilot.armed, nav_state=14 if offboard else 2))
            self.landings.publish(px4.VehicleLandDetected(landed=bool(pilot.landed)))
            if self.sends_flags:
                self.flags.publish(
                    px4.VehicleControlMode(flag_armed=pilot.armed, flag_control_offboard_enabled=offboard)
                )
