# A certified plan with its feedback. Step k begins at stamp + k dt, and sets
#   u = clamp(u_bar[k] + gains[k] d_k),
# where d_k is the last step's residual, less the disturbance set's centre.
# Arrays are row-major, in SI units and the frame of the header.
#
# unicycle:   x is (x, y, heading) and u is (speed, turn rate).
# quadcopter: x is (position, velocity, roll, pitch, yaw, body rates) and u is
#             the hover controller's setpoint (velocity, yaw rate).

std_msgs/Header header  # the stamp is when the first command is sent
uint64 id               # counts the controller's policies from 1
string model

float64 dt              # seconds a step
float64 delay           # seconds from the stamp until x_bar[0] is reached
uint32 horizon          # T
uint32 state_size       # nx
uint32 command_size     # nu

float64[] u_bar         # [T][nu]
float64[] gains         # [T][nu][nx]
float64[] x_bar         # [T+1][nx]

float64 cost
float64 margin          # the largest robust constraint value, at most 0
