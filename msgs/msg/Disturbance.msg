# The set of disturbances that the controller plans for. Over any `horizon`
# steps in a row, the residuals r satisfy
#   sum (r - mean)' inverse(covariance) (r - mean) <= tau.
# Residuals are in SI units and the robot's frame: for a unicycle along,
# sideways and heading.

std_msgs/Header header
string model               # unicycle or quadcopter

float64 dt                 # seconds a step
float64 delay              # seconds from a command to its effect
uint32 horizon

float64[] mean             # [nx]
float64[] covariance       # [nx][nx], row-major, not scaled by tau
float64 tau

float64 coverage           # the share of windows that the set is meant to hold
float64 observed_coverage  # the share of recent ones that it held; 1 before the first
uint64 residuals           # how many it was fitted to
uint64 set_aside           # how many were glitches
