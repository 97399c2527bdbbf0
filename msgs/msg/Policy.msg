# A plan with its feedback. During step k the command is
#   u = clamp(u_bar[k] + gains[k] d_k),
# where d_k is the last step's residual, less the disturbance set's centre.
# Arrays are row-major, in SI units, in the frame of the header.

std_msgs/Header header  # the stamp is when step 0 begins
uint64 id               # counts the controller's plans from 1
string model            # unicycle or quadcopter

float64 dt              # seconds a step
float64 delay           # seconds from a command to its effect, as planned for
uint32 horizon          # T
uint32 state_size       # nx
uint32 command_size     # nu

float64[] u_bar         # [T][nu]
float64[] gains         # [T][nu][nx]
float64[] x_bar         # [T+1][nx]

bool certified          # whether every robust constraint holds
float64 cost
float64 margin          # the largest robust constraint value; at most 0 if certified
float64 solve_seconds
