# What the controller is doing, and why. Later releases may add phases and reasons.

std_msgs/Header header

# waiting, idle, planning, driving, fallback, backing_away, arrived or stopped
string phase
string reason              # a word, such as stale_state; empty if there is nothing to explain
string detail              # the same in a sentence, for people

bool has_goal
float64 goal_distance      # metres in a straight line; 0 without a goal
uint32 obstacles           # markers and remembered laser cells
float64 clearance          # metres from the robot's edge to the nearest; infinite with none

uint64 steps               # of length dt, with a fresh state
uint64 plans               # solves so far
uint64 certified           # how many of them gave a certified plan
uint64 policy              # the id of the policy in force, or 0
float64 margin             # of the latest solve
float64 solve_seconds      # of the latest solve

float64 observed_coverage  # as in Disturbance
float64 state_age          # seconds since the last state arrived
uint64 rejected            # inputs that were refused
